"""Re-sorting under GTAC (DNA) or a random order (source), against building again."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    def build_in(corpus: str, memory: str) -> Figure:
        return Figure(jobs.build(corpus, memory=None if memory == settings.memory else memory))

    for corpus in jobs.REAL_CORPORA:
        what = "reorder to " + ("GTAC" if jobs.new_order(corpus) == "GTAC" else "a random order")
        reorder = Figure(jobs.reorder(corpus))
        yield Row(f"{what}, against a build in 128M", reorder, build_in(corpus, "128M"),
                  at_most=0.25)
        yield Row(f"{what}, against a build in 1G", reorder, build_in(corpus, "1G"), at_most=1)
