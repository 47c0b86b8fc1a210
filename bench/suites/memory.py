"""The build in each memory from 32M to 16G against the one before, and the peers for the chart."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings

MEMORIES = ("32M", "64M", "128M", "256M", "512M", "1G", "4G", "16G")

# More memory should never be slower, but times move by about a tenth.
NOISE = 1.1


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        builds = [jobs.build_in(settings, corpus, memory) for memory in MEMORIES]
        for memory, build, before in zip(MEMORIES[1:], builds[1:], builds):
            yield Row(f"build in {memory}", Figure(build), Figure(before), at_most=NOISE,
                      charted=True)
        for peer in settings.peers:
            yield Row(f"build in {MEMORIES[-1]}", Figure(builds[-1]),
                      Figure(jobs.peer(peer, corpus)), charted=True)
