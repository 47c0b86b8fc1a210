"""The proof, against the build."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("verify", Figure(jobs.verify(corpus)), Figure(jobs.build(corpus)), at_most=1)
