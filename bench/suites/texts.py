"""The build of English, protein and DNA with the default memory, against each peer."""

from typing import Iterator

from harness import jobs
from harness.model import Row, Settings
from harness.workspace import DEFAULT_MEMORY


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in ("english", "protein", "dna"):
        yield from jobs.against_peers(settings, "build in the default memory",
                                      jobs.build(corpus, memory=DEFAULT_MEMORY), 1.2)
