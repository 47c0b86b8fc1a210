"""The build against the baseline and against each peer."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings
from harness.workspace import Sample, Workspace

OF_BASELINE = {"genomes": 0.65, "pangenome": 1.05, "source": 1.5}
OF_PEER = {"libsais": {"genomes": 1.0, "pangenome": 1.25, "source": 1.5}}


def run_baseline(space: Workspace) -> Sample:
    sample = space.measure([space.build / "bench/baseline", space.plain_text], threads=1)
    return dict(sample, seconds=float(space.printed.read_text()))


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        build = Figure(jobs.build(corpus))
        baseline = Job("libdivsufsort, SA only", corpus, run_baseline)
        yield Row("build", build, Figure(baseline), at_most=OF_BASELINE[corpus], charted=True)
        for peer in settings.peers:
            yield Row("build", build, Figure(jobs.peer(peer, corpus)),
                      at_most=OF_PEER.get(peer.name, {}).get(corpus), charted=True)
