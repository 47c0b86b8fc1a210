"""The build in 1G and in 128M: time against each peer, I/O and peak disk."""

from typing import Iterator

from harness import jobs
from harness.model import Row, Settings

# The targets for each of the real corpora.
OF_LIBSAIS = {"1G": (0.4, 0.65, 0.9), "128M": (0.65, 0.92, 1.39)}
MOVED = {"1G": (35, 60, 70), "128M": (90, 145, 170)}
DISK = {"1G": 13, "128M": 20}


def rows(settings: Settings) -> Iterator[Row]:
    for memory in DISK:
        for number, corpus in enumerate(jobs.REAL_CORPORA):
            build = jobs.build_in(settings, corpus, memory)
            yield from jobs.against_peers(settings, f"build in {memory}", build,
                                          OF_LIBSAIS[memory][number], charted=True)
            yield Row(f"build in {memory}, I/O", jobs.bytes_a_symbol(build, "bytes_moved"),
                      at_most=MOVED[memory][number])
            yield Row(f"build in {memory}, peak disk", jobs.bytes_a_symbol(build, "peak_disk"),
                      at_most=DISK[memory])
