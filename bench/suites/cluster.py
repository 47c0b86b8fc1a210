"""sufforge-mpi, with ranks of one thread on this machine, against one process."""

import json
import shutil
from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace

# Open MPI's options. Ranks talk through shared memory, and nap by themselves while they wait.
LAUNCH = ("mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "btl", "self,vader", "--mca", "mpi_yield_when_idle", "0")


def largest_share(ranks: list[dict[str, float]], *keys: str) -> float:
    amounts = [sum(rank[key] for key in keys) for rank in ranks]
    return max(amounts) / max(sum(amounts), 1)


def build(ranks: int, once: bool) -> Job:
    def run(space: Workspace) -> Sample:
        path = space.out / "stats.json"
        sample = space.measure([*LAUNCH, "-n", str(ranks), space.build / "sufforge-mpi",
                                *space.build_arguments(space.out / "index"), "--quiet",
                                "--stats", path, "--threads", "1", "--memory", space.memory], 1)
        stats = json.loads(path.read_text())
        return dict(sample, bytes_sent=stats["bytes_sent"],
                    disk_share=largest_share(stats["ranks"], "peak_disk"),
                    io_share=largest_share(stats["ranks"], "bytes_read", "bytes_written"))

    return Job(f"sufforge-mpi build, {ranks} ranks", "genomes", run, once)


def rows(settings: Settings) -> Iterator[Row]:
    if not shutil.which(LAUNCH[0]):
        return
    two, four = build(2, once=False), build(4, once=True)
    yield Row("build, 2 ranks of 1 thread", Figure(two), Figure(jobs.build("genomes")),
              at_most=1.4 if settings.threads == 2 else None)
    for ranks, job in ((2, two), (4, four)):
        yield Row(f"{ranks} ranks, sent", Figure(job, "bytes_sent", "B/symbol", per_symbol=True))
    for what, key in (("disk", "disk_share"), ("I/O", "io_share")):
        yield Row(f"4 ranks, largest share of the {what}", Figure(four, key, "%", 100), at_most=35)
