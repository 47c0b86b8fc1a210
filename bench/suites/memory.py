"""The build in 8G, against the build in --memory."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("build in 8G", Figure(jobs.build(corpus, memory="8G")),
                  Figure(jobs.build(corpus)), at_most=1)
