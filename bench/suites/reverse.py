"""Reversal, against a synced copy of sa and lcp."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace, warm


def run_copy(space: Workspace) -> Sample:
    arrays = [space.index / "sa", space.index / "lcp"]
    warm(arrays)
    script = 'cp --reflink=never --sparse=never "$1" "$2" "$3" && sync "$3"/* "$3"'
    return space.measure(["sh", "-c", script, "copy", *arrays, space.out])


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        yield Row("reorder --reverse", Figure(jobs.reverse(corpus)),
                  Figure(Job("synced copy", corpus, run_copy)), at_most=1.5)
