"""The disk that build --dry-run foretells, against the build's real peak."""

import re
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import BenchError, Sample, Workspace

REPETITIVE = ("pangenome", "source")


def run_dry(space: Workspace) -> Sample:
    sample = space.measure([space.tool, *space.build_arguments(space.out / "index"), "--dry-run",
                            "--threads", str(space.threads), "--memory", space.memory])
    match = re.search(r"^peak disk +(\d+)", space.printed.read_text(), re.MULTILINE)
    if not match:
        raise BenchError("build --dry-run printed no peak disk")
    return dict(sample, peak_disk=int(match[1]))


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        dry = Job("sufforge build --dry-run", corpus, run_dry, once=True)
        yield Row("build --dry-run, peak disk", Figure(dry, "peak_disk", "GB", 1e-9),
                  Figure(jobs.build(corpus), "peak_disk", "GB", 1e-9),
                  at_least=1, at_most=1.3 if corpus in REPETITIVE else None)
