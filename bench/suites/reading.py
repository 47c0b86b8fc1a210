"""Mapped against direct reads for both scans, with the source in the page cache and out of it."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace, evict, warm

CORPUS = "genomes"
ORDERS = {"scan3": ("--order", jobs.new_order(CORPUS)), "scan2": ("--reverse",)}


def scan(algorithm: str, read: str, cache: str) -> Figure:
    def run(space: Workspace) -> Sample:
        if cache == "cold":
            evict(sorted(space.index.iterdir()))
        else:
            warm(sorted(space.index.iterdir()))
        return space.sufforge("reorder", space.index, "-o", space.out / "index", *ORDERS[algorithm],
                              "--algorithm", algorithm, "--read", read)

    return Figure(Job(f"{algorithm} --read {read}, {cache}", CORPUS, run))


def rows(settings: Settings) -> Iterator[Row]:
    for algorithm in ORDERS:
        for cache in ("cold", "warm"):
            yield Row(f"{algorithm} --read mapped, {cache}", scan(algorithm, "mapped", cache),
                      scan(algorithm, "direct", cache))
