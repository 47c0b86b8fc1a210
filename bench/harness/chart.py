"""The charted rows as SVG: for each corpus, time against memory, with the peers as points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape

from harness.results import Reading, Results
from harness.table import number
from harness.workspace import BenchError

MARGIN, AXIS, PLOT_WIDTH, PLOT_HEIGHT, TOP, LINE = 20, 34, 230, 240, 80, 20
OWN_COLOUR, INK, FAINT_INK, GRID = "#0b6bcb", "#1f2328", "#59636e", "#e3e7eb"
PEER_COLOURS = ("#d1500f", "#59636e", "#8250df", "#1a7f37")
FAINT = f'font-size="11" fill="{FAINT_INK}"'


@dataclass(frozen=True)
class Axis:
    """Logarithmic, from the first tick to the last."""

    ticks: list[float]
    pixels: int

    def place(self, value: float) -> float:
        return (self.pixels * math.log(value / self.ticks[0])
                / math.log(self.ticks[-1] / self.ticks[0]))


def axis(ticks: list[float], values: list[float], pixels: int) -> Axis:
    """With those of the ticks that are needed to enclose the values."""
    first = max(tick for tick in ticks if tick <= min(values))
    last = min(tick for tick in ticks if tick >= max(values) and tick > first)
    return Axis([tick for tick in ticks if first <= tick <= last], pixels)


def label(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(text)}</text>'


def dot(x: float, y: float, colour: str) -> str:
    radius = 3 if colour == OWN_COLOUR else 5
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>'


def size(memory: float) -> str:
    return f"{memory / 2**30:g}G" if memory >= 2**30 else f"{memory / 2**20:g}M"


def program(reading: Reading) -> str:
    return "sufforge" if reading.job.startswith("sufforge") else reading.job


def panel(left: int, readings: set[Reading], across: Axis, up: Axis,
          colours: dict[str, str]) -> list[str]:
    bottom = TOP + PLOT_HEIGHT
    parts = []
    for tick in across.ticks:
        x = left + across.place(tick)
        parts += [f'<path d="M{x:.0f} {TOP}V{bottom}" stroke="{GRID}"/>',
                  label(x, bottom + 16, size(tick), f'text-anchor="middle" {FAINT}')]
    for tick in up.ticks:
        y = bottom - up.place(tick)
        parts += [f'<path d="M{left} {y:.0f}h{PLOT_WIDTH}" stroke="{GRID}"/>',
                  label(left - 6, y + 4, f"{tick:g}", f'text-anchor="end" {FAINT}')]
    points = sorted((left + across.place(reading.memory), bottom - up.place(reading.value),
                     colours[program(reading)]) for reading in readings)
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y, colour in points if colour == OWN_COLOUR)
    return [*parts,
            f'<polyline points="{line}" fill="none" stroke="{OWN_COLOUR}" stroke-width="2"/>',
            *(dot(*point) for point in points)]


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
        raise BenchError("there is nothing to chart; run the memory suite")
    every = [reading for readings in groups.values() for reading in readings]
    across = axis([4.0**power for power in range(24)], [one.memory for one in every], PLOT_WIDTH)
    up = axis([step * 10.0**power for power in range(-6, 7) for step in (1, 2, 5)],
              [one.value for one in every], PLOT_HEIGHT)
    peers = sorted({program(one) for one in every} - {"sufforge"})
    colours = {"sufforge": OWN_COLOUR}
    colours.update((name, PEER_COLOURS[i % len(PEER_COLOURS)]) for i, name in enumerate(peers))
    parts = [label(MARGIN, MARGIN + 14, "Seconds to build, against memory: lower is better",
                   'font-size="16" font-weight="600"')]
    step = AXIS + PLOT_WIDTH + MARGIN
    for place, (corpus, readings) in enumerate(groups.items()):
        left = MARGIN + AXIS + place * step
        heading = f"{corpus}, {number(results.symbols[corpus] / 1e6)} M symbols"
        parts += [label(left, TOP - 12, heading, 'font-weight="600"'),
                  *panel(left, readings, across, up, colours)]
    y = TOP + PLOT_HEIGHT + LINE * 3 // 2
    for name, colour in colours.items():
        y += LINE
        parts += [dot(MARGIN + 5, y - 4, colour), label(MARGIN + 18, y, name)]
    for note in ("Memory is --memory for sufforge, and the peak RSS for a peer.", results.setting):
        y += LINE
        parts.append(label(MARGIN, y, note, FAINT))
    width = 2 * MARGIN + max(len(groups), 3) * step
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y + MARGIN}" '
        f'viewBox="0 0 {width} {y + MARGIN}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="13" fill="{INK}">',
        '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])
