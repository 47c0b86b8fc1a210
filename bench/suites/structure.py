"""quasi, repeats, runs and tree; DIST1 to DIST4 by entries visited; the list forms of reorder."""

import itertools
import json
import os
import random
import shutil
import string
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Word, Workspace

# Enough for the algorithms that work in memory.
AMPLE_MEMORY = "8G"

DISTS = ("dist1", "dist2", "dist3", "dist4")
LENGTHS = (1000, 10_000, 100_000, 1_000_000)

# All but DIST4 take quadratic time on Fibonacci strings.
LONGEST_QUADRATIC = 10_000


def random_string(length: int) -> str:
    return "".join(random.Random(1).choices("ACGT", k=length))


def english_like(length: int) -> str:
    """Words of English letter frequencies, drawn by Zipf's law, with the short ones commonest."""
    draw = random.Random(1)
    shares = (82, 15, 28, 43, 127, 22, 20, 61, 70, 2, 8, 40, 24,
              67, 75, 19, 1, 60, 63, 91, 28, 10, 24, 2, 20, 1)
    ranks = range(1, 20_001)
    words = ["".join(draw.choices(string.ascii_lowercase, shares, k=1 + rank.bit_length() // 2))
             for rank in ranks]
    weights = list(itertools.accumulate(1 / rank for rank in ranks))
    return " ".join(draw.choices(words, cum_weights=weights, k=length // 2))[:length]


def fibonacci(length: int) -> str:
    shorter, longer = "a", "ab"
    while len(longer) < length:
        shorter, longer = longer, longer + shorter
    return longer[:length]


STRINGS = {"random": random_string, "English-like": english_like, "Fibonacci": fibonacci}


def visits(algorithm: str, kind: str, length: int) -> Figure:
    """The job makes its own string, and only borrows the workspace of a corpus."""
    def run(space: Workspace) -> Sample:
        text, index = space.out / "text", space.out / "index"
        text.write_text(STRINGS[kind](length))
        space.sufforge("build", text, "--format", "raw", "--no-lcp", "-o", index)
        sample = space.sufforge("quasi", index, "--algorithm", algorithm, memory=AMPLE_MEMORY)
        facts = json.loads((space.folder / "stats.json").read_text())["facts"]
        return dict(sample, visits=facts["entries_visited"] / length)

    job = Job(f"{algorithm}, {kind}, {length}", "genomes", run, once=True)
    return Figure(job, "visits", "visits a symbol")


def dist_rows() -> Iterator[Row]:
    for kind, algorithm, length in itertools.product(STRINGS, DISTS, LENGTHS):
        if kind != "Fibonacci" or algorithm == "dist4" or length <= LONGEST_QUADRATIC:
            yield Row(f"{algorithm} on its own {kind} string of {length:,}",
                      visits(algorithm, kind, length))


def run_quasi(space: Workspace) -> Sample:
    index = shutil.copytree(space.index, space.out / "index", copy_function=os.link)
    return space.sufforge("quasi", index)


def report(corpus: str, command: str, *options: Word, memory: str = "") -> Job:
    """The output is thrown away, since a tree's is many times the index."""
    def run(space: Workspace) -> Sample:
        return space.measure(["sh", "-c", 'exec "$@" >/dev/null', command, space.tool, command,
                              space.index, *options, "--quiet", "--threads", str(space.threads),
                              "--memory", memory or space.memory])

    return Job(f"sufforge {command}", corpus, run)


def command_rows() -> Iterator[Row]:
    for corpus in ("genomes", "same", "fibonacci"):
        build = Figure(jobs.build(corpus))
        yield Row("quasi", Figure(Job("sufforge quasi", corpus, run_quasi)), build,
                  at_most=0.5 if corpus == "genomes" else None)
        yield Row("repeats --min-length 100 --max-places 2",
                  Figure(report(corpus, "repeats", "--min-length", "100", "--max-places", "2")),
                  build)
        yield Row("tree", Figure(report(corpus, "tree")), build)
        yield Row(f"runs in {AMPLE_MEMORY}", Figure(report(corpus, "runs", memory=AMPLE_MEMORY)),
                  build)


def reorder(algorithm: str, *options: str) -> Figure:
    def run(space: Workspace) -> Sample:
        return space.sufforge("reorder", space.index, "-o", space.out / "index", *options,
                              "--algorithm", algorithm, memory=memory)

    in_memory = algorithm.startswith("list")
    memory = AMPLE_MEMORY if in_memory else None
    return Figure(Job(f"sufforge reorder --algorithm {algorithm}", "genomes", run, once=in_memory))


def list_rows() -> Iterator[Row]:
    reverse, order = ["--reverse"], ["--order", jobs.new_order("genomes")]
    for form, scan, options in (("list1", "scan2", reverse), ("list2", "scan2", reverse),
                                ("list3", "scan3", order)):
        yield Row(f"reorder --algorithm {form} in {AMPLE_MEMORY}", reorder(form, *options),
                  reorder(scan, *options))


def rows(settings: Settings) -> Iterator[Row]:
    yield from command_rows()
    yield from list_rows()
    yield from dist_rows()
