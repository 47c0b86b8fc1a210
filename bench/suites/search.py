"""Counts against libdivsufsort and in little memory; primers against seqkit; the BWT."""

import json
import os
import random
import shutil
from pathlib import Path
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import BenchError, Sample, Workspace, evict, inputs_of, warm

CORPUS = "genomes"
PATTERNS = 1_000_000
PATTERN_LENGTH = 32
AMPLE_MEMORY = "8G"
LITTLE_MEMORY = "64M"
PRIMERS = 1000
PRIMER_LENGTH = 20
MISMATCHES = "2"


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


def run_ample_count(space: Workspace) -> Sample:
    patterns = patterns_of(space)
    warm_arrays(space)
    return space.sufforge("count", space.index, "--patterns", patterns, memory=AMPLE_MEMORY)


def count_in_little_memory(space: Workspace, index: Path) -> Sample:
    """With none of the index in the page cache. The counts must be those of ample memory."""
    run_ample_count(space)
    expected = space.printed.read_bytes()
    evict(list(index.iterdir()))
    sample = space.sufforge("count", index, "--patterns", patterns_of(space), memory=LITTLE_MEMORY)
    if space.printed.read_bytes() != expected:
        raise BenchError(f"the counts in {LITTLE_MEMORY} differ from those in {AMPLE_MEMORY}")
    return sample


def run_little_count(space: Workspace) -> Sample:
    return count_in_little_memory(space, space.index)


def run_little_count_without_lcp(space: Workspace) -> Sample:
    """The manifest's checksum leaves out its files, so a view can drop two without a new build."""
    index = space.out / "index"
    index.mkdir()
    manifest = json.loads((space.index / "index.json").read_text())
    del manifest["files"]["lcp"], manifest["files"]["branch"]
    for name in manifest["files"]:
        os.link(space.index / name, index / name)
    (index / "index.json").write_text(json.dumps(manifest))
    return count_in_little_memory(space, index)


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


def primers_of(space: Workspace) -> Path:
    """Seeded pieces of the text that have only A, C, G and T, as FASTA."""
    path = space.folder / "primers.fa"
    if not path.exists():
        text = (space.index / "text").read_bytes()
        draw = random.Random(2)
        records: list[bytes] = []
        while len(records) < PRIMERS:
            start = draw.randrange(len(text) - PRIMER_LENGTH)
            primer = text[start:start + PRIMER_LENGTH]
            if set(primer) <= set(b"ACGT"):
                records.append(b">p%d\n%s\n" % (len(records), primer))
        path.write_bytes(b"".join(records))
    return path


def run_primers(space: Workspace) -> Sample:
    primers = primers_of(space)
    warm_arrays(space)
    return space.sufforge("locate", space.index, "--patterns", primers, "--names", "--both-strands",
                          "--mismatches", MISMATCHES, memory=AMPLE_MEMORY)


def unordered_lines(path: Path) -> int:
    with path.open("rb") as lines:
        return sum(map(hash, lines))


def run_seqkit(space: Workspace) -> Sample:
    """Also holds the tool's hits against these. As the index does, seqkit ignores case."""
    run_primers(space)
    expected = unordered_lines(space.printed)
    sample = space.measure(["seqkit", "locate", "--threads", str(space.threads), "--bed",
                            "--ignore-case", "--max-mismatch", MISMATCHES, "--pattern-file",
                            primers_of(space), *inputs_of(space.corpus)])
    if unordered_lines(space.printed) != expected:
        raise BenchError("sufforge locate and seqkit locate disagree")
    return sample


def run_bwt(space: Workspace) -> Sample:
    index = shutil.copytree(space.index, space.out / "index", copy_function=os.link)
    return space.sufforge("bwt", index)


def rows(settings: Settings) -> Iterator[Row]:
    yield Row("a million counts, one thread",
              Figure(Job("sufforge count --patterns", CORPUS, run_count)),
              Figure(Job("libdivsufsort, sa_search only", CORPUS, run_sa_search)), at_most=0.5)
    ample = Figure(Job(f"sufforge count --memory {AMPLE_MEMORY}", CORPUS, run_ample_count))
    little = f"sufforge count --memory {LITTLE_MEMORY}"
    yield Row(f"a million counts in {LITTLE_MEMORY}, cold",
              Figure(Job(little, CORPUS, run_little_count)), ample, at_most=5)
    yield Row("the same without lcp",
              Figure(Job(f"{little}, no lcp", CORPUS, run_little_count_without_lcp)), ample,
              at_most=5)
    yield Row("one count", Figure(Job("sufforge count", CORPUS, run_one_count), unit="ms",
                                  scale=1e3), at_most=20)
    primers = Figure(Job("sufforge locate --mismatches 2 --both-strands", CORPUS, run_primers))
    if shutil.which("seqkit"):
        yield Row("a thousand primers", primers,
                  Figure(Job("seqkit locate", CORPUS, run_seqkit, once=True)), at_most=0.1)
    else:
        yield Row("a thousand primers; seqkit is not installed", primers)
    yield Row("bwt", Figure(Job("sufforge bwt", CORPUS, run_bwt)), Figure(jobs.build(CORPUS)),
              at_most=0.4)
