"""From a program's outputs to the verdict on it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from xlhmm.grading.answers import mark
from xlhmm.grading.diagnosis import Evidence, diagnose
from xlhmm.grading.mistakes import Mistake, mistakes_in
from xlhmm.grading.programs.cases import ProgramCase
from xlhmm.grading.programs.output import KEYS, Output
from xlhmm.grading.programs.process import inert
from xlhmm.grading.report import Report, Share, Task, labelled
from xlhmm.messages import counted, listed


@dataclass(frozen=True)
class CaseReport:
    """How a program did on one case. The mappings are by task, as `--require` names them."""

    number: int
    description: str
    error: str
    """Why the whole case fails, such as a crash."""
    faults: Mapping[str, str]
    """What is malformed."""
    lacking: Mapping[str, str]
    """A key that was set, and is not there."""
    mistakes: Mapping[str, Mistake]
    """The first wrong number."""
    compared: int
    wrong: int
    kept: tuple[str, ...] = ()
    """The files that `--keep` wrote."""

    @property
    def ok(self) -> bool:
        return not (self.error or self.faults or self.lacking or self.mistakes)

    @property
    def first(self) -> Mistake | None:
        return next(iter(self.mistakes.values()), None)

    def passes(self, task: str) -> bool:
        return not (self.error or task in self.faults or task in self.lacking or task in self.mistakes)

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok} | asdict(self)

    def problems(self, task: str = "") -> list[str]:
        """What went wrong in the whole case, or in one task of it."""
        faults = [self.error] if self.error else [fault for name, fault in self.faults.items() if task in ("", name)]
        lacking = [key for name, key in self.lacking.items() if task in ("", name)]
        mistake = self.mistakes.get(task) if task else self.first
        problems = [f"FAILED: {'; '.join(faults)}"] if faults else []
        problems += [f"WRONG: {mistake.words}"] if mistake else []
        return problems + ([f"INCOMPLETE: the output lacks {listed(lacking)}"] if lacking else [])

    def as_line(self, task: str = "") -> str:
        return f"case {self.number} ({self.description}): {'; '.join(self.problems(task)) or 'OK'}"


@dataclass(frozen=True, kw_only=True)
class ProgramReport(Report):
    """How a program did on all the cases."""

    command: str
    seed: int
    """The one that the cases were drawn from."""
    cases: Sequence[CaseReport]

    @property
    def verdict(self) -> str:
        has_failed = any(case.error or case.faults for case in self.cases)
        return "FAILED" if has_failed and not self.mistakes else super().verdict

    @property
    def covers(self) -> str:
        return f"{super().covers} cases"

    @property
    def remarks(self) -> tuple[str, ...]:
        failures = [case.as_line() for case in self.cases if case.error or case.faults]
        return *failures[:1], *self.notes, f"seed {self.seed}"

    def passes(self, task: str) -> bool:
        return all(case.passes(task) for case in self.cases)

    def as_dict(self) -> dict[str, Any]:
        return super().as_dict() | {
            "command": self.command,
            "seed": self.seed,
            "quantities": {task: self.passes(task) for task in self.homework},
            "cases": [case.as_dict() for case in self.cases],
        }

    def as_line(self) -> str:
        return f"{self.file}: {'; '.join([self._summary, *self.notes])}"

    @property
    def _summary(self) -> str:
        cases, failed = counted(len(self.cases), "case"), sum(not case.ok for case in self.cases)
        verdict = f"{self.verdict} in {failed} of {cases}" + (f": {self.diagnosis}" if self.diagnosis else "")
        verdict = f"OK: {listed(self.homework)} right in {cases}" if self.ok else verdict
        return f"{verdict}; {self.points_in_words}; seed {self.seed}"

    def as_text(self) -> str:
        lines = [self._summary, *(f"  {case.as_line()}" for case in self.cases)]
        if mistake := next((each for each in self.mistakes if each.arithmetic), None):
            lines.append(labelled(f"cell {mistake.cell}", f"of {mistake.place}: {mistake.arithmetic}"))
        if self.mistakes:
            lines += self.diagnosis_lines()
        lines += [labelled("note", note) for note in self.notes]
        if kept := [file for case in self.cases for file in case.kept]:
            lines.append(labelled("kept", listed(kept, 4)))
        return "\n".join(lines)

    def as_gradescope(self) -> dict[str, Any]:
        """Gradescope's results.json, with a test for each task.

        Every format is named as `text`, so that nothing a program printed is shown as HTML.
        """
        tests = [
            {
                "name": task,
                "score": round(points, 4),
                "max_score": self.homework[task].points,
                "status": "passed" if self.passes(task) else "failed",
                "output": "\n".join(case.as_line(task) for case in self.cases),
            }
            for task, points in self.points.items()
        ]
        formats = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
        return {"score": round(sum(self.points.values()), 4), "output": self.as_text(), **formats, "tests": tests}


def report_on_program(
    command: str,
    cases: Sequence[ProgramCase],
    outputs: Sequence[Output],
    tasks: Sequence[str],
    seed: int,
    relative: float,
) -> ProgramReport:
    """Mark a program's output for each case. Each of the tasks is worth a point, and all else that it prints none."""
    evidence = [
        Evidence(case.solution, mark([replace(each, relative=relative) for each in output.answers], case.solution))
        for case, output in zip(cases, outputs, strict=True)
    ]
    reports = [_report(*each, tasks) for each in zip(cases, outputs, evidence, strict=True)]
    strays = dict.fromkeys(inert(key, 40) for output in outputs for key in output.keys if key not in KEYS)
    return ProgramReport(
        file=command,
        command=command,
        seed=seed,
        cases=reports,
        compared=sum(each.compared for each in reports),
        wrong=sum(each.wrong for each in reports),
        mistakes=[mistake for each in reports for mistake in each.mistakes.values()],
        diagnosis=diagnose(evidence),
        coverage={task: _share(task, cases, reports) for task in tasks},
        required=tasks,
        homework={task: Task(1, len(cases)) for task in tasks},
        notes=(f"unknown key {listed(strays, 3)}, which was ignored; the keys are {', '.join(KEYS)}",) * bool(strays),
    )


def _report(case: ProgramCase, output: Output, evidence: Evidence, tasks: Sequence[str]) -> CaseReport:
    faults = {KEYS[key][0].task: fault for key, fault in reversed(list(output.faults.items()))}
    printed = {KEYS[key][0] for key in output.keys if key in KEYS}
    lacking = {
        quantity.task: key
        for key, (quantity, _) in reversed(KEYS.items())
        if quantity.task in tasks and quantity not in printed and not output.error
    }
    mistakes: dict[str, Mistake] = {}
    for each in (each for each in evidence.marked if each.wrong.any()):
        mistakes.setdefault(each.answer.quantity.task, next(mistakes_in([each], case.solution)))
    return CaseReport(
        case.number,
        case.description,
        output.error,
        faults,
        dict(reversed(lacking.items())),
        mistakes,
        compared=sum(each.answer.values.size for each in evidence.marked),
        wrong=evidence.wrong,
    )


def _share(task: str, cases: Sequence[ProgramCase], reports: Sequence[CaseReport]) -> Share:
    """A case that gives no answer costs only its own share. A wrong number shows a bug, which costs the whole task.

    The lesson's answers are handed out, so they earn nothing without those of a drawn case.
    """
    passed = [case for case, report in zip(cases, reports, strict=True) if report.passes(task)]
    has_bug = any(task in report.mistakes for report in reports)
    is_unproved = any(case.is_drawn for case in cases) and not any(case.is_drawn for case in passed)
    given = sum(report.passes(task) or task in report.mistakes for report in reports)
    return Share(0 if has_bug or is_unproved else len(passed), given, len(cases))
