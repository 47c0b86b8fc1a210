"""The build in 1G and in 128M with AVX2 alone, against AVX-512. It needs a CPU that has both."""

from pathlib import Path
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings


def with_avx2(corpus: str, memory: str) -> Job:
    return Job(f"sufforge build --memory {memory}, AVX2", corpus,
               lambda space: space.timed_build(memory=memory, cpu="avx2"))


def rows(settings: Settings) -> Iterator[Row]:
    if "avx512bw" not in Path("/proc/cpuinfo").read_text():
        return
    for memory in ("1G", "128M"):
        for corpus in jobs.REAL_CORPORA:
            yield Row(f"build in {memory} with AVX2", Figure(with_avx2(corpus, memory)),
                      Figure(jobs.build_in(settings, corpus, memory)), at_most=1.2)
