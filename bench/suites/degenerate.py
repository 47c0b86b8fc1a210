"""Time a symbol on aaa...a, Fibonacci and doubled texts, against that on genomes."""

from typing import Iterator

from harness import jobs
from harness.model import Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.DEGENERATE_CORPORA:
        yield Row("build, a symbol", jobs.time_a_symbol(jobs.build(corpus)),
                  jobs.time_a_symbol(jobs.build("genomes")), at_most=4)
