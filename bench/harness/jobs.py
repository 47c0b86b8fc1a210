"""The jobs and corpora that several suites use."""

from __future__ import annotations

import random
import shlex
from typing import Callable, Iterator

from harness.model import Figure, Job, Peer, Row, Settings
from harness.workspace import Sample, Workspace, warm

REAL_CORPORA = ("genomes", "pangenome", "source")
DEGENERATE_CORPORA = ("same", "fibonacci", "doubled")


def build(corpus: str, threads: int | None = None, memory: str | None = None) -> Job:
    """SA and LCP, from the corpus's files to an index that is durable on disk."""
    options = (f" --threads {threads}" if threads else "") + (
        f" --memory {memory}" if memory else "")
    return Job("sufforge build" + options, corpus,
               lambda space: space.timed_build(threads=threads, memory=memory))


def build_in(settings: Settings, corpus: str, memory: str, threads: int | None = None) -> Job:
    """The plain build if that has this memory anyway, so that the two share their samples."""
    return build(corpus, threads, None if memory == settings.memory else memory)


def peer(program: Peer, corpus: str) -> Job:
    def run(space: Workspace) -> Sample:
        warm([space.plain_text])
        command = program.command.replace("{text}", shlex.quote(str(space.plain_text)))
        command = command.replace("{out}", shlex.quote(str(space.out / "peer")))
        return space.measure(["sh", "-c", command])

    return Job(program.name, corpus, run, program.once)


def against_peers(settings: Settings, what: str, job: Job, of_libsais: float,
                  charted: bool = False) -> Iterator[Row]:
    """The job's time against each peer's, or alone if there is none."""
    if not settings.peers:
        yield Row(what, Figure(job), charted=charted)
    for program in settings.peers:
        yield Row(what, Figure(job), Figure(peer(program, job.corpus)), charted=charted,
                  at_most=of_libsais if program.name == "libsais" else None)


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


def bytes_a_symbol(job: Job, key: str) -> Figure:
    return Figure(job, key, "B/symbol", per_symbol=True)
