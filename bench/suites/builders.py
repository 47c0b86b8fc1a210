"""Each build --algorithm against auto: on starts of genomes that fit memory, and on all of it."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace

LENGTHS = (1 << 15, 1 << 17, 1 << 19, 1 << 23)
OUT_OF_CORE = ("dc3", "dc7", "dc13", "doubling")


def on_start(algorithm: str, length: int) -> Figure:
    def run(space: Workspace) -> Sample:
        text = space.out / "text"
        with space.plain_text.open("rb") as whole:
            text.write_bytes(whole.read(length))
        return space.sufforge("build", text, "--format", "raw", "-o", space.out / "index",
                              "--algorithm", algorithm)

    return Figure(Job(f"{algorithm}, {length:,} symbols", "genomes", run), unit="ms", scale=1e3)


def on_whole(algorithm: str) -> Figure:
    def run(space: Workspace) -> Sample:
        return space.sufforge(*space.build_arguments(space.out / "index"), "--algorithm", algorithm)

    return Figure(Job(f"sufforge build --algorithm {algorithm}", "genomes", run, once=True))


def rows(settings: Settings) -> Iterator[Row]:
    for length in LENGTHS:
        for algorithm in ("sais", "dc3", "dc21", "doubling"):
            yield Row(f"{algorithm} on the first {length:,}", on_start(algorithm, length),
                      on_start("auto", length))
    for algorithm in OUT_OF_CORE:
        yield Row(f"build --algorithm {algorithm}", on_whole(algorithm),
                  Figure(jobs.build("genomes")))
