"""What a suite declares: jobs to measure, and the rows of the table that compare them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable

from harness.workspace import DISK_PER_SYMBOL, Sample, Workspace


@dataclass(frozen=True)
class Job:
    """One thing to measure. Jobs of one name and corpus are one job, whichever rows use it."""

    name: str
    corpus: str
    run: Callable[[Workspace], Sample] = field(compare=False)
    once: bool = field(default=False, compare=False)
    disk_per_symbol: int = field(default=DISK_PER_SYMBOL, compare=False)


@dataclass(frozen=True)
class Figure:
    """One number from a job's samples: the greatest for a peak, and else the median."""

    job: Job
    key: str = "seconds"
    unit: str = "s"
    scale: float = 1
    per_symbol: bool = False


@dataclass(frozen=True)
class Row:
    """The target bounds `figure / against`, or the figure itself if it stands alone."""

    what: str
    figure: Figure
    against: Figure | None = None
    at_most: float | None = None
    at_least: float | None = None
    charted: bool = False

    def jobs(self) -> list[Job]:
        return [figure.job for figure in (self.figure, self.against) if figure]


@dataclass(frozen=True)
class Peer:
    name: str
    command: str
    once: bool


@dataclass(frozen=True)
class Settings:
    threads: int
    memory: str
    peers: list[Peer]
