"""Time a symbol on source-full, against that on source."""

from typing import Iterator

from harness import jobs
from harness.model import Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    yield Row("build, a symbol", jobs.time_a_symbol(jobs.build("source-full")),
              jobs.time_a_symbol(jobs.build("source")), at_most=1.3)
