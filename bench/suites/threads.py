"""The build in 1G on one thread against --threads, and a model of its speed-up on 32."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("build in 1G, 1 thread", Figure(jobs.build_in(settings, corpus, "1G", threads=1)),
                  Figure(jobs.build_in(settings, corpus, "1G")),
                  at_least=1.7 if settings.threads == 2 else None)
    # Work is cut into tasks by the number of threads, so the model holds for a run with 32.
    many = jobs.build_in(settings, "genomes", "1G", threads=32)
    yield Row("build in 1G, speed-up on 32 threads (a model)",
              Figure(many, "modelled_speed_up", "times"), at_least=20)
    yield Row("its serial time", Figure(many, "serial_seconds", "ms", 1e3))
    yield Row("its longest task", Figure(many, "longest_task_seconds", "ms", 1e3))
