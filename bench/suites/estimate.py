"""The disk and memory that build --dry-run foretells, against the build's real peaks."""

import re
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import BenchError, Sample, Workspace

REPETITIVE = ("pangenome", "source")


def foretold(space: Workspace, name: str) -> int:
    match = re.search(rf"^{name} +(\d+)", space.printed.read_text(), re.MULTILINE)
    if not match:
        raise BenchError(f"build --dry-run printed no {name}")
    return int(match[1])


def dry_run(corpus: str, memory: str) -> Job:
    def run(space: Workspace) -> Sample:
        sample = space.measure([space.tool, *space.build_arguments(space.out / "index"),
                                "--dry-run", "--threads", str(space.threads), "--memory", memory])
        return dict(sample, peak_disk=foretold(space, "peak disk"),
                    peak_rss=foretold(space, "peak memory"))

    return Job(f"sufforge build --dry-run --memory {memory}", corpus, run, once=True)


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("build --dry-run, peak disk",
                  Figure(dry_run(corpus, settings.memory), "peak_disk", "GB", 1e-9),
                  Figure(jobs.build(corpus), "peak_disk", "GB", 1e-9),
                  at_least=1, at_most=1.3 if corpus in REPETITIVE else None)
        yield Row("build --dry-run in 8G, peak memory",
                  Figure(dry_run(corpus, "8G"), "peak_rss", "MiB", 2**-20),
                  Figure(jobs.build(corpus, memory="8G"), "peak_rss", "MiB", 2**-20), at_least=1)
