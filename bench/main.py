"""Times sufforge beside libdivsufsort and other peers, and prints a Markdown table."""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import re
import shutil
import signal
import sys
import tempfile
from pathlib import Path
from types import ModuleType

from harness.chart import chart
from harness.model import Job, Peer, Row, Settings
from harness.results import Results
from harness.table import table
from harness.workspace import BenchError, Workspace, check_room

ROOT = Path(__file__).resolve().parent.parent


def find_suites() -> dict[str, ModuleType]:
    return {path.stem: importlib.import_module(f"suites.{path.stem}")
            for path in sorted((ROOT / "bench/suites").glob("[a-z]*.py"))}


def peer(argument: str, once: bool = False) -> Peer:
    name, _, command = argument.partition("=")
    if not name or "{text}" not in command:
        raise argparse.ArgumentTypeError("a peer is NAME='COMMAND {text} {out}'")
    return Peer(name, command, once)


def positive(argument: str) -> int:
    if int(argument) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(argument)


def parse_arguments(suites: dict[str, ModuleType]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run", description=__doc__, allow_abbrev=False,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="suites:\n" + "\n".join(f"  {name:<12}{suite.__doc__}"
                                       for name, suite in suites.items()))
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", default=["build"],
        help="those listed below, or 'all' (default: build)")
    add("--corpus", action="append", metavar="NAME", help="measure only the corpora so named")
    add("--without", action="append", default=[], metavar="TEXT",
        help="measure no row that has a job with this in its name, such as libdivsufsort")
    add("--corpora", type=Path, default=ROOT / "datasets/corpora", metavar="DIR",
        help="where the corpora are (default: datasets/corpora)")
    add("--work", type=Path, metavar="DIR", help="where to write (default: with the corpora)")
    add("--runs", type=positive, default=3, metavar="N", help="of each job (default: 3)")
    add("--threads", type=positive, default=2, metavar="N", help="(default: 2)")
    add("--memory", default="128M", metavar="SIZE", help="(default: 128M)")
    add("--peer", dest="peers", action="append", default=[], type=peer, metavar="NAME=COMMAND",
        help="a shell command that indexes {text} into files whose names begin with {out}")
    add("--slow-peer", dest="peers", action="append", metavar="NAME=COMMAND",
        type=lambda argument: peer(argument, once=True), help="a peer that runs only once")
    add("--build", type=Path, default=ROOT / "build-bench", metavar="DIR",
        help="use this finished build, made with -DSUFFORGE_BENCH=ON")
    add("--save", type=Path, metavar="FILE", help="keep all samples as JSON, after every job")
    add("--resume", action="store_true", help="add to the --save file only the runs that it lacks")
    add("--load", type=Path, metavar="FILE", help="report saved results, and measure nothing")
    add("--chart", type=Path, metavar="FILE", help="draw build times against memory, as SVG")
    options = parser.parse_args()
    if options.resume and not options.save:
        parser.error("--resume needs --save")
    if "all" in options.suites:
        options.suites = list(suites)
    for name in options.suites:
        if name not in suites:
            parser.error(f"there is no suite named {name}")
    return options


def describe(options: argparse.Namespace) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} CPUs. "
            f"--threads {options.threads} --memory {options.memory} unless stated. "
            "Medians.")


def runs_wanted(job: Job, options: argparse.Namespace) -> int:
    return 1 if job.once else int(options.runs)


def is_chosen(job: Job, options: argparse.Namespace) -> bool:
    return ((not options.corpus or job.corpus in options.corpus)
            and not any(text in job.name for text in options.without))


def plan(rows: list[Row], results: Results, options: argparse.Namespace) -> dict[str, list[Job]]:
    """The jobs of each corpus that lack runs, each once. Fails now what would fail hours later."""
    chosen = [row for row in rows if all(is_chosen(job, options) for job in row.jobs())]
    if not chosen:
        raise BenchError("--corpus and --without leave no row of these suites")
    jobs: dict[str, list[Job]] = {}
    for job in dict.fromkeys(job for row in chosen for job in row.jobs()):
        if results.runs_of(job) < runs_wanted(job, options):
            jobs.setdefault(job.corpus, []).append(job)
    missing = [name for name in jobs if not (options.corpora / name).exists()]
    if missing:
        raise BenchError("some corpora are missing; make them by: "
                         f"datasets/make-corpora {options.corpora} {' '.join(missing)}")
    for name in jobs:
        check_room(options.corpora / name, options.work or options.corpora,
                   max(job.disk_per_symbol for job in jobs[name]))
    return jobs


def measure(jobs: list[Job], space: Workspace, rows: list[Row], results: Results,
            options: argparse.Namespace) -> None:
    """Takes the jobs in turns, so that a machine that changes speed affects all alike."""
    for run in range(1, options.runs + 1):
        for job in jobs:
            if not results.runs_of(job) < run <= runs_wanted(job, options):
                continue
            space.clear()
            sample = job.run(space)
            print(f"{job.corpus}, run {run}: {job.name}: {sample['seconds']:.2f} s",
                  file=sys.stderr)
            results.symbols[job.corpus] = space.symbols
            results.samples.setdefault(job.corpus, {}).setdefault(job.name, []).append(sample)
            results.tabulate(rows)
            if options.save:
                results.save(options.save)


def run_suites(suites: dict[str, ModuleType], options: argparse.Namespace) -> Results:
    settings = Settings(options.threads, options.memory, options.peers)
    rows = [row for name in options.suites for row in suites[name].rows(settings)]
    results = Results(describe(options))
    if options.resume and options.save.exists():
        results = Results.load(options.save)
        if results.setting != describe(options):
            raise BenchError(f"{options.save} is of another setting: {results.setting}")
        results.tabulate(rows)
        results.save(options.save)
    for corpus, jobs in plan(rows, results, options).items():
        folder = Path(tempfile.mkdtemp(prefix="bench.", dir=options.work or options.corpora))
        try:
            space = Workspace((options.corpora / corpus).resolve(), folder.resolve(),
                              options.build.resolve(), options.threads, options.memory)
            measure(jobs, space, rows, results, options)
        finally:
            shutil.rmtree(folder)
    return results


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    suites = find_suites()
    options = parse_arguments(suites)
    try:
        results = Results.load(options.load) if options.load else run_suites(suites, options)
        print(table(results))
        if options.chart:
            options.chart.write_text(chart(results))
    except (BenchError, OSError) as error:
        sys.exit(f"bench/run: {error}")
    except KeyboardInterrupt:
        sys.exit("bench/run: stopped")


if __name__ == "__main__":
    main()
