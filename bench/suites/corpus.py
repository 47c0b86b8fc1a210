"""Finding duplicates, against the build."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Job, Row, Settings

# At length 12 nearly every position is a duplicate, in any of the corpora.
OPTIONS = ("--min-length 100", "--min-length 12 --keep-first")


def dups(corpus: str, options: str) -> Job:
    return Job(f"sufforge dups {options}", corpus,
               lambda space: space.sufforge("dups", space.index, *options.split()))


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        for options in OPTIONS:
            yield Row(f"dups {options}", Figure(dups(corpus, options)), Figure(jobs.build(corpus)),
                      at_most=0.4)
