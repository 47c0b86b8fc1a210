"""The build of 3.1 G symbols of DNA in 8G: time a symbol against genomes in 1G, and I/O."""

from dataclasses import replace
from typing import Iterator

from harness import jobs
from harness.model import Row, Settings


def rows(settings: Settings) -> Iterator[Row]:
    build = replace(jobs.build_in(settings, "human", "8G"), disk_per_symbol=13)
    yield Row("build in 8G, a symbol", jobs.time_a_symbol(build),
              jobs.time_a_symbol(jobs.build_in(settings, "genomes", "1G")), at_most=1.5)
    yield Row("build in 8G, I/O", jobs.bytes_a_symbol(build, "bytes_moved"), at_most=35)
    yield Row("build in 8G, peak disk", jobs.bytes_a_symbol(build, "peak_disk"))
