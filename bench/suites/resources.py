"""Peak RSS and mean disk request of each command, and the build's peak disk and I/O."""

from typing import Iterator

from harness import jobs
from harness.model import Figure, Row, Settings
from harness.workspace import bytes_of

COMMANDS = {**jobs.WRITERS, "verify": jobs.verify}


def rows(settings: Settings) -> Iterator[Row]:
    for corpus in jobs.REAL_CORPORA:
        build = jobs.build(corpus)
        yield Row("build, peak disk", Figure(build, "peak_disk", "B/symbol", per_symbol=True),
                  at_most=20)
        yield Row("build, I/O", Figure(build, "bytes_moved", "B/symbol", per_symbol=True))
        for name, job in COMMANDS.items():
            yield Row(f"{name}, peak RSS", Figure(job(corpus), "peak_rss", "MiB", 2**-20),
                      at_most=bytes_of(settings.memory) / 2**20)
            yield Row(f"{name}, mean request", Figure(job(corpus), "mean_request", "KiB", 2**-10),
                      at_least=64)
