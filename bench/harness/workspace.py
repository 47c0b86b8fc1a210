"""One corpus's files while it is measured, and the timing of a command."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
import subprocess
import time
from functools import cached_property
from pathlib import Path
from typing import Sequence, Union

Sample = dict[str, float]
Word = Union[str, Path]

CHUNK = 1 << 20

# Disk for a kept index, a plain text, and a build's or a peer's files beside them.
DISK_PER_SYMBOL = 36

# A gzip genome has about so many symbols for each byte.
SYMBOLS_PER_GZIP_BYTE = 4

# In place of a size, it leaves the choice to the tool.
DEFAULT_MEMORY = "default"


class BenchError(Exception):
    """A failure whose message says all that the user needs."""


def bytes_of(size: str) -> float:
    """Reads a size as the tool does: 128M, 8gib."""
    match = re.fullmatch(r"(\d+)([KMGT]?)(I?B)?", size.upper())
    if not match:
        raise BenchError(f"'{size}' is not a size")
    return float(match[1]) * 1024.0 ** " KMGT".index(match[2] or " ")


def inputs_of(corpus: Path) -> list[Path]:
    """A folder holds gzip FASTA files, and anything else is a raw text."""
    return sorted(corpus.iterdir()) if corpus.is_dir() else [corpus]


def check_room(corpus: Path, folder: Path, disk_per_symbol: int) -> None:
    size = sum(path.stat().st_size for path in inputs_of(corpus))
    needed = size * (SYMBOLS_PER_GZIP_BYTE if corpus.is_dir() else 1) * disk_per_symbol
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise BenchError(f"{corpus.name} needs about {needed / 1e9:.1f} GB of disk, but has "
                         f"{free / 1e9:.1f} GB; choose another --work, or leave it out by --corpus")


def warm(paths: Sequence[Path]) -> None:
    """Brings files into the page cache, so that the first run is like the others."""
    for path in paths:
        with path.open("rb", buffering=0) as file:
            while file.read(CHUNK):
                pass


def evict(paths: Sequence[Path]) -> None:
    """Drops files from the page cache."""
    for path in paths:
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Workspace:
    """A job writes under `out`, which is empty when it begins. The rest lasts for the corpus."""

    def __init__(self, corpus: Path, folder: Path, build: Path, threads: int, memory: str):
        self.corpus = corpus
        self.folder = folder
        self.build = build
        self.threads = threads
        self.memory = memory
        self.out = folder / "out"
        self.tool = build / "sufforge"
        self.printed = folder / "stdout"  # by the last command

    def clear(self) -> None:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir(parents=True)

    def measure(self, command: Sequence[Word], threads: int | None = None,
                cpu: str | None = None) -> Sample:
        """Times a process, after writing out whatever earlier ones left in the cache."""
        words = [str(word) for word in command]
        log = self.folder / "stderr"
        environment = dict(os.environ, OMP_NUM_THREADS=str(threads or self.threads))
        environment.update({"SUFFORGE_CPU": cpu} if cpu else {})
        os.sync()
        with self.printed.open("wb") as stdout, log.open("wb") as stderr:
            start = time.monotonic()
            process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=stdout,
                                       stderr=stderr, env=environment)
            try:
                _, status, usage = os.wait4(process.pid, 0)
            except BaseException:
                process.terminate()
                process.wait()
                raise
            seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise BenchError(f"{shlex.join(words)} ended with status {process.returncode}:\n"
                             + log.read_text(errors="replace")[-2000:])
        return {"seconds": seconds, "cpu_seconds": usage.ru_utime + usage.ru_stime,
                "peak_rss": usage.ru_maxrss * 1024}

    def sufforge(self, *arguments: Word, threads: int | None = None,
                 memory: str | None = None, cpu: str | None = None) -> Sample:
        """Times a command of the tool, and adds the figures of its --stats."""
        path = self.folder / "stats.json"
        budget = [] if memory == DEFAULT_MEMORY else ["--memory", memory or self.memory]
        sample = self.measure([self.tool, *arguments, "--quiet", "--stats", path,
                               "--threads", str(threads or self.threads), *budget], threads, cpu)
        stats = json.loads(path.read_text())
        moved = stats["bytes_read"] + stats["bytes_written"]
        requests = stats["read_requests"] + stats["write_requests"]
        work = stats["serial_seconds"] + stats["task_seconds"]
        # The figure from wait4 is never below this driver's own size, which can be far greater.
        return dict(sample, peak_rss=stats["peak_rss"], peak_disk=stats["peak_disk"],
                    bytes_moved=moved, mean_request=moved / max(requests, 1),
                    memory=stats["memory"], serial_seconds=stats["serial_seconds"],
                    longest_task_seconds=stats["longest_task_seconds"],
                    modelled_speed_up=work / max(stats["modelled_seconds"], 1e-4))

    def build_arguments(self, index: Path) -> list[Word]:
        layout = "fasta" if self.corpus.is_dir() else "raw"
        return ["build", *inputs_of(self.corpus), "--format", layout, "-o", index]

    def timed_build(self, *options: Word, threads: int | None = None, memory: str | None = None,
                    cpu: str | None = None) -> Sample:
        warm(inputs_of(self.corpus))
        return self.sufforge(*self.build_arguments(self.out / "index"), *options, threads=threads,
                             memory=memory, cpu=cpu)

    @cached_property
    def index(self) -> Path:
        """The corpus's index, built untimed on first use. Jobs must leave it as it is."""
        index = self.folder / "index"
        self.sufforge(*self.build_arguments(index))
        return index

    @cached_property
    def symbols(self) -> int:
        return (self.index / "text" if self.corpus.is_dir() else self.corpus).stat().st_size

    @cached_property
    def plain_text(self) -> Path:
        """For peers: each record ends in a newline, and byte 255, which some refuse, is 254."""
        has_records = self.corpus.is_dir()
        source = self.index / "text" if has_records else self.corpus
        table = bytes.maketrans(b"\0\xff", b"\n\xfe" if has_records else b"\0\xfe")
        path = self.folder / "plain"
        with source.open("rb") as text, path.open("wb") as plain:
            while chunk := text.read(CHUNK):
                plain.write(chunk.translate(table))
            plain.write(b"\n" if has_records else b"")
        return path
