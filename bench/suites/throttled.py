"""The build in 1G and in 128M with the disk held to 500 MB/s, once, against the free disk."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings

BYTES_A_SECOND = 500_000_000


def throttled(corpus: str, memory: str) -> Job:
    return Job(f"sufforge build --memory {memory} --io-limit {BYTES_A_SECOND}", corpus,
               lambda space: space.timed_build("--io-limit", str(BYTES_A_SECOND), memory=memory),
               once=True)


def rows(settings: Settings) -> Iterator[Row]:
    for memory in ("1G", "128M"):
        for corpus in jobs.REAL_CORPORA:
            yield Row(f"build in {memory} at 500 MB/s", Figure(throttled(corpus, memory)),
                      Figure(jobs.build_in(settings, corpus, memory)))
