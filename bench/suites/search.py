"""Counting against libdivsufsort's sa_search, and the BWT against the build."""

import os
import random
import shutil
from pathlib import Path
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import BenchError, Sample, Workspace, warm

CORPUS = "genomes"
PATTERNS = 1_000_000
PATTERN_LENGTH = 32
AMPLE_MEMORY = "8G"


def patterns_of(space: Workspace) -> Path:
    """Seeded pieces of the text, each inside one record. A tiny corpus gets fewer."""
    path = space.folder / "patterns"
    if not path.exists():
        text = (space.index / "text").read_bytes()
        draw = random.Random(1)
        lines: list[bytes] = []
        while len(lines) < min(PATTERNS, len(text)):
            start = draw.randrange(len(text) - PATTERN_LENGTH)
            pattern = text[start:start + PATTERN_LENGTH]
            if b"\0" not in pattern:
                lines.append(pattern + b"\n")
        path.write_bytes(b"".join(lines))
    return path


def warm_arrays(space: Workspace) -> list[Path]:
    arrays = [space.index / "text", space.index / "sa"]
    warm(arrays)
    return arrays


def run_count(space: Workspace) -> Sample:
    patterns = patterns_of(space)
    warm_arrays(space)
    return space.sufforge("count", space.index, "--patterns", patterns, threads=1,
                          memory=AMPLE_MEMORY)


def run_sa_search(space: Workspace) -> Sample:
    """Also holds the tool's counts against these."""
    sample = space.measure(
        [space.build / "bench/sa_search", *warm_arrays(space), patterns_of(space)], threads=1)
    seconds, total = space.printed.read_text().split()
    run_count(space)
    with space.printed.open("rb") as counts:
        if sum(int(line.split()[1]) for line in counts) != int(total):
            raise BenchError("sufforge count and sa_search disagree")
    return dict(sample, seconds=float(seconds))


def run_one_count(space: Workspace) -> Sample:
    with patterns_of(space).open() as patterns:
        pattern = patterns.readline().strip()
    warm_arrays(space)
    return space.measure([space.tool, "count", space.index, pattern])


def run_bwt(space: Workspace) -> Sample:
    index = shutil.copytree(space.index, space.out / "index", copy_function=os.link)
    return space.sufforge("bwt", index)


def rows(settings: Settings) -> Iterator[Row]:
    yield Row("a million counts, one thread",
              Figure(Job("sufforge count --patterns", CORPUS, run_count)),
              Figure(Job("libdivsufsort, sa_search only", CORPUS, run_sa_search)), at_most=0.5)
    yield Row("one count", Figure(Job("sufforge count", CORPUS, run_one_count), unit="ms",
                                  scale=1e3), at_most=20)
    yield Row("bwt", Figure(Job("sufforge bwt", CORPUS, run_bwt)), Figure(jobs.build(CORPUS)),
              at_most=0.4)
