"""Raw samples and the table's lines, as they are saved in JSON."""

from __future__ import annotations

import json
import statistics
from dataclasses import asdict, dataclass, field
from pathlib import Path

from harness.model import Figure, Job, Row
from harness.workspace import Sample


@dataclass(frozen=True)
class Reading:
    job: str
    corpus: str
    value: float
    unit: str
    memory: float  # the budget, or a peer's peak
    runs: int


@dataclass(frozen=True)
class Line:
    """A row, measured."""

    what: str
    figure: Reading
    against: Reading | None
    at_most: float | None
    at_least: float | None
    charted: bool

    @property
    def score(self) -> float:
        """What the target bounds."""
        return self.figure.value / (self.against.value if self.against else 1)

    @property
    def meets_target(self) -> bool:
        return ((self.at_most is None or self.score <= self.at_most)
                and (self.at_least is None or self.score >= self.at_least))


@dataclass
class Results:
    setting: str  # the machine and the options, in a sentence
    symbols: dict[str, int] = field(default_factory=dict)
    samples: dict[str, dict[str, list[Sample]]] = field(default_factory=dict)  # by corpus and job
    lines: list[Line] = field(default_factory=list)

    def read(self, figure: Figure) -> Reading:
        job = figure.job
        samples = self.samples[job.corpus][job.name]
        values = [sample[figure.key] for sample in samples]
        value = max(values) if figure.key.startswith("peak_") else statistics.median(values)
        value *= figure.scale / (self.symbols[job.corpus] if figure.per_symbol else 1)
        return Reading(job.name, job.corpus, value, figure.unit,
                       max(sample.get("memory", sample["peak_rss"]) for sample in samples),
                       len(samples))

    def runs_of(self, job: Job) -> int:
        return len(self.samples.get(job.corpus, {}).get(job.name, []))

    def tabulate(self, rows: list[Row]) -> None:
        """Makes a line of each row whose jobs have samples."""
        self.lines = [
            Line(row.what, self.read(row.figure), self.read(row.against) if row.against else None,
                 row.at_most, row.at_least, row.charted)
            for row in rows if all(map(self.runs_of, row.jobs()))]

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> Results:
        saved = json.loads(path.read_text())
        for line in saved["lines"]:
            line["figure"] = Reading(**line["figure"])
            line["against"] = line["against"] and Reading(**line["against"])
        return Results(**dict(saved, lines=[Line(**line) for line in saved["lines"]]))
