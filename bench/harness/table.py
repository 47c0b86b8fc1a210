"""The results as a Markdown table."""

from __future__ import annotations

from harness.results import Line, Reading, Results


def number(value: float) -> str:
    """About three digits, and never an exponent."""
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def quantity(reading: Reading) -> str:
    return f"{number(reading.value)} {reading.unit}"


def target(line: Line) -> str:
    bounds = (("≥", line.at_least), ("≤", line.at_most))
    return ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)


def cells(line: Line) -> list[str]:
    against = ratio = ""
    if line.against:
        elsewhere = "" if line.against.corpus == line.figure.corpus else f", {line.against.corpus}"
        against = f"{line.against.job}{elsewhere}: {quantity(line.against)}"
        ratio = f"{line.score:.2f}"
    verdict = "" if not target(line) else "met" if line.meets_target else "**missed**"
    runs = min(reading.runs for reading in (line.figure, line.against) if reading)
    return [line.what, line.figure.corpus, quantity(line.figure), against, ratio, target(line),
            verdict, str(runs)]


def table(results: Results) -> str:
    head = ["what", "corpus", "measured", "against", "ratio", "target", "", "runs"]
    rule = ["---", "---", "--:", "---", "--:", "---", "---", "--:"]
    rows = [head, rule, *map(cells, results.lines)]
    return "\n".join([results.setting, "", *(f"| {' | '.join(row)} |" for row in rows)])
