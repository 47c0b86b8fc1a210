"""Re-sorting under GTAC (genomes) and a random order (source), against the build."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus, order in (("genomes", "GTAC"), ("source", "a random order")):
        yield Row(f"reorder to {order}", Figure(jobs.reorder(corpus)), Figure(jobs.build(corpus)),
                  at_most=0.25)
