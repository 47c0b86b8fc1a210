"""The build on one thread, against the build on --threads."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("build, 1 thread", Figure(jobs.build(corpus, threads=1)),
                  Figure(jobs.build(corpus)), at_least=1.7 if settings.threads == 2 else None)
