"""The verdict on one student's work, and the one rule by which it is scored."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from xlhmm.grading.answers import Marked
from xlhmm.grading.bugs import EXPLANATIONS
from xlhmm.grading.mistakes import Mistake
from xlhmm.grading.quantities import TASKS
from xlhmm.lesson.model import Lesson
from xlhmm.messages import counted, listed


@dataclass(frozen=True)
class Share:
    """How much of one task was done. It counts numbers, or for a program cases."""

    right: int
    given: int
    expected: int


@dataclass(frozen=True)
class Task:
    """One thing that was set: its points, which are shared equally among so many blanks."""

    points: float
    blanks: int

    def earned(self, share: Share | None) -> float:
        """A worksheet with fewer blanks than were set is still scored out of them all."""
        return self.points * share.right / max(share.expected, self.blanks) if share else 0


Homework = Mapping[str, Task]
"""What was set, by the names of TASKS. Nothing else earns a point."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """What is right and wrong in one file."""

    file: str
    read_as: str = ""
    compared: int = 0
    wrong: int = 0
    mistakes: Sequence[Mistake] = ()
    """Those of the first iteration that has any, in the order of computation."""
    diagnosis: str | None = None
    skipped: int = 0
    """How many numbers in the file were not compared."""
    coverage: Mapping[str, Share] = field(default_factory=dict)
    """Of the first trellis and the table that follows from it."""
    required: Sequence[str] = ()
    """The tasks that must be done whole."""
    homework: Homework = field(default_factory=dict)
    """Empty for work that gets no score."""
    notes: tuple[str, ...] = ()
    """What a grader should look into."""
    strict: bool = False
    """Whether a skipped number fails it."""

    @property
    def first(self) -> Mistake | None:
        return next(iter(self.mistakes), None)

    @property
    def missing(self) -> tuple[str, ...]:
        """The required tasks of which something is lacking."""
        done = {task for task, share in self.coverage.items() if share.given >= share.expected}
        return tuple(task for task in self.required if task not in done)

    @property
    def verdict(self) -> str:
        return "WRONG" if self.mistakes else "INCOMPLETE" if self.missing or (self.strict and self.skipped) else "OK"

    @property
    def ok(self) -> bool:
        return self.verdict == "OK"

    @property
    def points(self) -> dict[str, float]:
        """What each task of the homework has earned."""
        return {name: task.earned(self.coverage.get(name)) for name, task in self.homework.items()}

    @property
    def score(self) -> float | None:
        """The share of all the points that it has earned."""
        return sum(self.points.values()) / total_of(self.homework) if self.homework else None

    @property
    def covered(self) -> float | None:
        """The score that it would have if all that it gives were right."""
        whole = {name: Share(share.given, share.given, share.expected) for name, share in self.coverage.items()}
        points = sum(task.earned(whole.get(name)) for name, task in self.homework.items())
        return points / total_of(self.homework) if self.homework else None

    @property
    def covers(self) -> str:
        shares = [f"{name} {share.given:,} of {share.expected:,}" for name, share in self.coverage.items()]
        return ", ".join(shares) or "nothing of the first iteration"

    @property
    def points_in_words(self) -> str:
        return f"{rounded(sum(self.points.values()), total_of(self.homework)):g} of {total_of(self.homework):g} points"

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the gradebook notes."""
        return self.notes

    def as_dict(self) -> dict[str, Any]:
        named = ("ok", "verdict", "file", "read_as", "compared", "wrong", "skipped", "missing", "notes", "diagnosis")
        return {name: getattr(self, name) for name in (*named, "score", "points", "covered")} | {
            "diagnoses": self.diagnosis.split("+") if self.diagnosis else [],
            "first": self.first.as_dict() if self.first else None,
            "coverage": {name: asdict(share) for name, share in self.coverage.items()},
        }

    def as_line(self) -> str:
        verdict = f"{self.verdict} with {self.skipped:,} skipped" if self.skipped else self.verdict
        extent = "; ".join([f"covers {self.covers}", *self.notes])
        if not self.first:
            lacks = f", lacks {listed(self.missing)}" if self.missing else ""
            return f"{self.file}: {verdict}{lacks}, {counted(self.compared, 'number')} right; {extent}"
        first = self.first.name + (f" ({self.first.cell})" if self.first.cell else "")
        bug = f": {self.diagnosis}" if self.diagnosis else ""
        return f"{self.file}: {verdict}, {self.wrong:,} of {self.compared:,}; {extent}; first {first}{bug}"

    def as_text(self) -> str:
        lines = [self.as_line(), labelled("read as", self.read_as)]
        if first := self.first:
            lines += [
                labelled("written", f"{first.printed}, in {first.place}"),
                labelled("right value", first.expected),
            ]
            lines += [labelled(f"cell {first.cell}", first.arithmetic)] if first.arithmetic else []
            lines += self.diagnosis_lines()
        return "\n".join(lines)

    def diagnosis_lines(self) -> list[str]:
        return [labelled("diagnosis", each) for each in self.explanations or ["none of the classic bugs gives this"]]

    @property
    def explanations(self) -> list[str]:
        """A sentence for each bug that was named."""
        return [f"{name}: {EXPLANATIONS[name]}" for name in self.diagnosis.split("+")] if self.diagnosis else []


def labelled(label: str, text: str) -> str:
    """One of the indented lines of a report."""
    return f"  {label:12} {text}"


def rounded(part: float, whole: float, decimals: int = 2) -> float:
    """A score, rounded so that only a whole answer shows as the whole."""
    return whole if part >= whole * (1 - 1e-12) else round(min(part, whole - 10**-decimals), decimals)


def total_of(homework: Homework) -> float:
    return sum(task.points for task in homework.values())


def blanks_of(lesson: Lesson) -> dict[str, int]:
    """How many numbers each task has, in the first trellis and the next table. A frozen part is no task."""
    steps, parts = len(lesson.observed), lesson.as_shown(lesson.table)
    learnt = sum(values.size for part, values in parts.items() if lesson.learning and not lesson.is_frozen(part))
    trellis = steps * len(lesson.nodes)
    sizes = trellis, trellis * lesson.shows_beta, steps * len(lesson.states), learnt, steps, 1
    return {task: size for task, size in zip(TASKS, sizes, strict=True) if size}


def coverage_of(marked: Sequence[Marked], lesson: Lesson, blanks: Mapping[str, int]) -> dict[str, Share]:
    """How much of each task the answers hold. A quantity that is given twice counts as its worse copy."""
    worst: dict[tuple[str, str], tuple[int, int]] = {}
    for each in (each for each in marked if each.answer.round == 0):
        quantity = each.answer.quantity
        if quantity.task in blanks and not (quantity.is_table and lesson.is_frozen(quantity.name)):
            key = quantity.task, quantity.name if quantity.is_table else ""
            counts = int(each.earned.sum()), int(each.shown.sum())
            worst[key] = min(worst.get(key, counts), counts)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for (task, _), (right, given) in worst.items():
        totals[task].update(right=right, given=given)
    return {
        task: Share(totals[task]["right"], totals[task]["given"], blanks[task]) for task in blanks if task in totals
    }
