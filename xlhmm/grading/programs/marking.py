"""From a program's outputs to the report on it."""

from collections.abc import Sequence
from dataclasses import replace

from xlhmm.grading.answers import mark
from xlhmm.grading.diagnosis import Evidence, diagnose
from xlhmm.grading.mistakes import Mistake, mistakes_in
from xlhmm.grading.programs.cases import Case
from xlhmm.grading.programs.output import KEYS, Output
from xlhmm.grading.programs.process import inert
from xlhmm.grading.programs.report import CaseReport, ProgramReport
from xlhmm.grading.report import Share, Task
from xlhmm.messages import listed


def report_on_program(
    command: str, cases: Sequence[Case], outputs: Sequence[Output], tasks: Sequence[str], seed: int, relative: float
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


def _report(case: Case, output: Output, evidence: Evidence, tasks: Sequence[str]) -> CaseReport:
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


def _share(task: str, cases: Sequence[Case], reports: Sequence[CaseReport]) -> Share:
    """A case that gives no answer costs only its own share. A wrong number shows a bug, which costs the whole task.

    The lesson's answers are handed out, so they earn nothing without those of a drawn case.
    """
    passed = [case for case, report in zip(cases, reports, strict=True) if report.passes(task)]
    has_bug = any(task in report.mistakes for report in reports)
    is_unproved = any(case.is_drawn for case in cases) and not any(case.is_drawn for case in passed)
    given = sum(report.passes(task) or task in report.mistakes for report in reports)
    return Share(0 if has_bug or is_unproved else len(passed), given, len(cases))
