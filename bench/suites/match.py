"""match against mummer -maxmatch, on two strains of a fungus."""

import gzip
import shutil
from pathlib import Path
from typing import Iterable, Iterator

from harness.model import Figure, Job, Row, Settings
from harness.workspace import DEFAULT_MEMORY, BenchError, Sample, Workspace, warm

CORPUS = "fungi"
REFERENCE, QUERY = "IPO323.fa", "A26b.fa"
MIN_LENGTH = "20"
LITTLE_MEMORY = "32M"

# A query, its start, the strand, a record, its start, and the length.
Match = tuple[str, int, str, str, int, int]


def plain(space: Workspace, name: str) -> Path:
    """Both programs get unpacked files, since mummer reads no others."""
    path = space.folder / name
    if not path.exists():
        with gzip.open(space.corpus / f"{name}.gz") as packed, path.open("wb") as file:
            shutil.copyfileobj(packed, file)
    warm([path])
    return path


def digest(matches: Iterable[Match]) -> int:
    """The same for any order."""
    return sum(hash(match) for match in matches)


def of_paf(path: Path) -> Iterator[Match]:
    with path.open() as lines:
        for fields in map(str.split, lines):
            yield fields[0], int(fields[2]), fields[4], fields[5], int(fields[7]), int(fields[9])


def of_mummer(path: Path) -> Iterator[Match]:
    """It counts from 1, and under -c gives a reverse match's last base in the query."""
    with path.open() as lines:
        for fields in map(str.split, lines):
            if fields[0] == ">":
                query, strand = fields[1], "-" if fields[2:] else "+"
                continue
            start, at, length = map(int, fields[1:])
            yield query, at - (length if strand == "-" else 1), strand, fields[0], start - 1, length


def build(space: Workspace, index: Path, memory: str) -> Sample:
    return space.sufforge("build", plain(space, REFERENCE), "-o", index, memory=memory)


def match(space: Workspace, index: Path, memory: str) -> Sample:
    return space.sufforge("match", index, "--patterns", plain(space, QUERY), "--both-strands",
                          "--min-length", MIN_LENGTH, memory=memory)


def run_match(space: Workspace, memory: str) -> Sample:
    index = space.folder / "reference"
    if not index.exists():
        build(space, index, DEFAULT_MEMORY)
    return match(space, index, memory)


def run_build_and_match(space: Workspace) -> Sample:
    first = build(space, space.out / "index", DEFAULT_MEMORY)
    second = match(space, space.out / "index", DEFAULT_MEMORY)
    return {"seconds": first["seconds"] + second["seconds"],
            "cpu_seconds": first["cpu_seconds"] + second["cpu_seconds"],
            "peak_rss": max(first["peak_rss"], second["peak_rss"])}


def run_mummer(space: Workspace) -> Sample:
    """Also holds the tool's matches against these."""
    if not shutil.which("mummer"):
        raise BenchError("mummer is missing; install it, or add --without mummer")
    sample = space.measure(["mummer", "-maxmatch", "-b", "-c", "-F", "-l", MIN_LENGTH,
                            plain(space, REFERENCE), plain(space, QUERY)])
    expected = digest(of_mummer(space.printed))
    run_match(space, DEFAULT_MEMORY)
    if digest(of_paf(space.printed)) != expected:
        raise BenchError("sufforge match and mummer disagree")
    return sample


def rows(settings: Settings) -> Iterator[Row]:
    mummer = Job("mummer -maxmatch -b -c", CORPUS, run_mummer, once=True)
    ample = Job("sufforge match", CORPUS, lambda space: run_match(space, DEFAULT_MEMORY))
    little = Job(f"sufforge match --memory {LITTLE_MEMORY}", CORPUS,
                 lambda space: run_match(space, LITTLE_MEMORY))
    both = Job("sufforge build, then match", CORPUS, run_build_and_match)
    for what, job, at_most in (("match", ample, 0.33), (f"match in {LITTLE_MEMORY}", little, None),
                               ("build and match", both, 1)):
        yield Row(what, Figure(job), Figure(mummer), at_most=at_most)
        yield Row(f"{what}: peak memory", Figure(job, "peak_rss", "MiB", 2 ** -20),
                  Figure(mummer, "peak_rss", "MiB", 2 ** -20))
