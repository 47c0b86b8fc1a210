"""Checks the arrays after build, reorder and reversal against libdivsufsort and Kasai."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace


def checked(job: Job) -> Job:
    """A difference ends the whole run with an error."""
    def run(space: Workspace) -> Sample:
        sample = job.run(space)
        space.measure([space.build / "bench/oracle", space.out / "index"])
        return sample

    return Job(f"{job.name}, then the oracle", job.corpus, run, once=True)


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA + jobs.DEGENERATE_CORPORA:
        for name, job in jobs.WRITERS.items():
            yield Row(f"{name}, equal to the oracle", Figure(checked(job(corpus))))
