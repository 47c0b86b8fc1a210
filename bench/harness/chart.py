"""The charted rows as SVG: a group of bars for each corpus, and a bar for each program."""

from __future__ import annotations

from html import escape

from harness.results import Reading, Results
from harness.table import number, quantity
from harness.workspace import BenchError

WIDTH, MARGIN, BARS_FROM, LONGEST_BAR = 760, 20, 210, 390
LINE, BAR = 24, 16
OWN_COLOUR, OTHER_COLOUR, INK, FAINT_INK = "#0b6bcb", "#aab3bd", "#1f2328", "#59636e"


def label(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(text)}</text>'


def memory(size: float) -> str:
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{size / 2**20:.0f} MiB"


def bar(y: int, reading: Reading, longest: float) -> list[str]:
    is_own = reading.job.startswith("sufforge")
    length = max(reading.value / longest * LONGEST_BAR, 1)
    weight = 'font-weight="600"' if is_own else ""
    return [
        label(BARS_FROM - 10, y, reading.job, f'text-anchor="end" {weight}'),
        f'<rect x="{BARS_FROM}" y="{y - BAR + 4}" width="{length:.1f}" height="{BAR}" rx="2" '
        f'fill="{OWN_COLOUR if is_own else OTHER_COLOUR}"/>',
        label(BARS_FROM + length + 8, y, quantity(reading), weight),
        label(WIDTH - MARGIN, y, memory(reading.peak_rss), f'text-anchor="end" {weight}')]


def readings_by_corpus(results: Results) -> dict[str, set[Reading]]:
    groups: dict[str, set[Reading]] = {}
    for line in results.lines:
        for reading in (line.figure, line.against):
            if line.charted and reading:
                groups.setdefault(reading.corpus, set()).add(reading)
    return groups


def chart(results: Results) -> str:
    groups = readings_by_corpus(results)
    if not groups:
        raise BenchError("there is nothing to chart; run the build suite")
    longest = max(reading.value for readings in groups.values() for reading in readings)
    y = MARGIN + 14
    parts = [label(MARGIN, y, "Wall time to build: shorter is better",
                   'font-size="16" font-weight="600"'),
             label(WIDTH - MARGIN, y, "peak memory", f'text-anchor="end" fill="{FAINT_INK}"')]
    for corpus, readings in groups.items():
        y += LINE * 3 // 2
        heading = f"{corpus}, {number(results.symbols[corpus] / 1e6)} M symbols"
        parts.append(label(MARGIN, y, heading, f'fill="{FAINT_INK}" font-weight="600"'))
        for reading in sorted(readings, key=lambda reading: reading.value):
            y += LINE
            parts += bar(y, reading, longest)
    y += LINE * 3 // 2
    parts.append(label(MARGIN, y, results.setting, f'font-size="11" fill="{FAINT_INK}"'))
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + MARGIN}" '
        f'viewBox="0 0 {WIDTH} {y + MARGIN}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="13" fill="{INK}">',
        '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])
