"""The jobs and corpora that several suites use."""

from __future__ import annotations

import random
from typing import Callable

from harness.model import Figure, Job
from harness.workspace import Sample, Workspace, inputs_of, warm

REAL_CORPORA = ("genomes", "pangenome", "source")
DEGENERATE_CORPORA = ("same", "fibonacci", "doubled")


def build(corpus: str, threads: int | None = None, memory: str | None = None) -> Job:
    """SA and LCP, from the corpus's files to an index that is durable on disk."""
    def run(space: Workspace) -> Sample:
        warm(inputs_of(space.corpus))
        return space.sufforge(*space.build_arguments(space.out / "index"), threads=threads,
                              memory=memory)

    options = (f" --threads {threads}" if threads else "") + (
        f" --memory {memory}" if memory else "")
    return Job("sufforge build" + options, corpus, run)


def new_order(corpus: str) -> str:
    """GTAC for DNA. Any other text gets all bytes shuffled, the same way each time."""
    if corpus in ("genomes", "pangenome", "doubled"):
        return "GTAC"
    return "".join(f"\\x{byte:02x}" for byte in random.Random(1).sample(range(256), 256))


def reorder_with(name: str, corpus: str, *options: str) -> Job:
    def run(space: Workspace) -> Sample:
        warm(sorted(space.index.iterdir()))
        return space.sufforge("reorder", space.index, "-o", space.out / "index", *options)

    return Job(name, corpus, run)


def reorder(corpus: str) -> Job:
    return reorder_with("sufforge reorder --order", corpus, "--order", new_order(corpus))


def reverse(corpus: str) -> Job:
    return reorder_with("sufforge reorder --reverse", corpus, "--reverse")


def verify(corpus: str) -> Job:
    return Job("sufforge verify", corpus, lambda space: space.sufforge("verify", space.index))


# The commands that write an index.
WRITERS: dict[str, Callable[[str], Job]] = {
    "build": build, "reorder": reorder, "reorder --reverse": reverse}


def time_a_symbol(job: Job) -> Figure:
    return Figure(job, unit="ns", scale=1e9, per_symbol=True)
