"""`check --run`: the cases that it draws, and its verdicts on right and wrong programs."""

import csv
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import TEMPLATES, Evaluated, random_document, run
from hmm_program import answer
from student import solve

import xlhmm
from xlhmm.grading.bugs import EXPLANATIONS
from xlhmm.grading.programs.cases import cases_of
from xlhmm.grading.programs.marking import report_on_program
from xlhmm.grading.programs.output import RELATIVE, read_output
from xlhmm.grading.programs.process import Run
from xlhmm.grading.quantities import TASKS

TESTS = Path(__file__).parent.parent
PYTHON, PERL = [sys.executable, TESTS / "hmm_program.py"], ["perl", TESTS / "hmm_program.pl"]
OUTSIDE_THE_CONTRACT = {
    *("perplexity-no-stop", "mstep-one-sequence", "mstep-no-smoothing", "mstep-variance-for-sd"),
    *("underflow", "scaled", "log-base", "negated-log"),  # these have tests of their own
}
WITH_STOP, WITHOUT_STOP = {"no-stop", "mstep-no-stop"}, {"mstep-counts-last-step"}
BUGS = sorted(EXPLANATIONS.keys() - OUTSIDE_THE_CONTRACT)
PATH_BUGS = [
    *("no-stop", "no-start", "no-first-emission", "viterbi-no-log-start", "sum-for-max", "transposed-transition"),
    *("alpha-from-emission", "emission-of-wrong-step", "path-reversed", "path-without-backpointers"),
]


def cases(template, seed=0, steps=12):
    return cases_of(xlhmm.load_lesson(template), 5, seed, steps)


def graded(program, drawn, required=TASKS):
    """As `check_program` does, with a function in place of a process."""
    printed = (program(json.loads(case.as_json())) for case in drawn)
    runs = (Run((each if isinstance(each, str) else json.dumps(each)).encode()) for each in printed)
    outputs = [read_output(each, case.lesson, f"case {case.number}") for case, each in zip(drawn, runs, strict=True)]
    return report_on_program("program", drawn, outputs, required, 0, RELATIVE)


@np.errstate(all="raise", under="ignore")
def textbook(case):
    """It divides by every row's count, and so fails where one is 0."""
    keys = ("states", "symbols", "observations", "start", "transition", "emission")
    found = solve(*map(case.get, keys))
    printed = {key: getattr(found, key).tolist() for key in ("alpha", "beta", "posterior", *keys[3:])}
    return printed | {"path": found.names, "log_likelihood": float(np.log(found.likelihood))}


def is_runnable(template):
    lesson = xlhmm.load_lesson(template)
    return lesson.is_plain and not (lesson.family.numbers or lesson.has_missing or lesson.has_actions)


RUNNABLE = list(filter(is_runnable, TEMPLATES))


@pytest.fixture(scope="module")
def drawn():
    return {template: cases(template) for template in ("icecream", "urns")}


@pytest.mark.sweep(12)
@pytest.mark.parametrize(
    ("template", "bug"),
    [("icecream", bug) for bug in BUGS if bug not in WITHOUT_STOP]
    + [("urns", bug) for bug in BUGS if bug not in WITH_STOP],
)
def test_every_bug_is_caught_on_the_default_cases_and_named(drawn, template, bug):
    report = graded(lambda case: answer(case, bug), drawn[template])
    assert (report.ok, report.diagnosis) == (False, bug)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("seed", range(20))
def test_bugs_are_caught_in_a_program_that_prints_only_the_path(seed):
    drawn = cases("icecream", seed)
    for bug in PATH_BUGS:
        assert not graded(lambda case, bug=bug: {"path": answer(case, bug)["path"]}, drawn, ["path"]).ok, bug


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(200))
def test_right_programs_pass_whatever_the_seed(seed):
    drawn = cases(RUNNABLE[seed % len(RUNNABLE)], seed)
    for program in (answer, textbook):
        report = graded(program, drawn)
        assert (report.ok, report.score) == (True, 1), report.as_text()


@pytest.mark.sweep(6)
@pytest.mark.parametrize("seed", range(60))
def test_the_textbooks_program_passes_any_lesson_that_can_be_set(seed):
    """With zeros, states that are never reached, one step, either algorithm, and rows that do not sum to 1."""
    lesson = xlhmm.load_lesson(random_document(seed, variations=True))
    if "?" in lesson.text[0]:
        lesson = xlhmm.load_lesson(random_document(seed, variations=True), seed=seed, steps=1 + seed % 4)
    report = graded(textbook, cases_of(lesson, 5, seed, (1, 3, 12)[seed % 3]))
    assert (report.ok, report.score) == (True, 1), report.as_text()


@pytest.mark.sweep(4)
@pytest.mark.parametrize("steps", [1, 12])
@pytest.mark.parametrize("template", RUNNABLE)
def test_each_case_is_a_lesson_file_with_the_lessons_stop_and_zeros(template, steps, tmp_path):
    lesson, drawn = xlhmm.load_lesson(template), cases(template, steps=steps)
    for case in drawn:
        (tmp_path / "case.json").write_bytes(case.as_json())
        read = xlhmm.load_lesson(tmp_path / "case.json")
        assert read.table.same_as(case.lesson.table) and read.text == case.lesson.text
        assert (read.has_stop, read.iterations) == (lesson.has_stop, case.lesson.iterations)
    lengths = [len(case.lesson.words) for case in drawn if case.is_drawn]
    assert (min(lengths), max(lengths)) == (shortest := 2 - lesson.has_stop, max(shortest, steps))
    assert drawn[-3].lesson.table.values.all() == lesson.table.values.all() or steps == 1


def test_the_drawn_cases_are_lopsided_and_follow_from_the_seed(drawn):
    for case in drawn["icecream"][1:]:
        lesson = case.lesson
        assert len({len(lesson.states), len(lesson.symbols), len(lesson.words)}) == 3
        assert not np.allclose(lesson.table.transition, lesson.table.transition.T)
    texts = [[case.as_json() for case in each] for each in (drawn["icecream"], cases("icecream"), cases("icecream", 1))]
    assert texts[0] == texts[1] and set(texts[0]) & set(texts[2]) == {texts[0][0]}


@pytest.mark.parametrize("key", ["alpha", "beta", "posterior", "log_likelihood", "start", "transition", "emission"])
def test_one_number_that_is_a_thousandth_out_is_wrong(drawn, key):
    def program(case):
        values = np.array(answer(case)[key])
        values.flat[values.argmax()] *= 1.001 if len(case["observations"]) == 9 else 1
        return {key: values.tolist()}

    report = graded(program, drawn["icecream"])
    assert ([case.wrong for case in report.cases], report.diagnosis) == ([0, 0, 0, 0, 1, 0], None)


def test_six_printed_digits_are_enough(drawn):
    def program(case):
        return json.dumps(json.loads(json.dumps(answer(case)), parse_float=lambda text: float(f"{float(text):.6g}")))

    assert graded(program, drawn["icecream"]).ok


def test_two_bugs_are_both_named(drawn):
    def program(case):
        return answer(case, "no-start") | {"path": answer(case, "path-reversed")["path"]}

    assert graded(program, drawn["urns"]).diagnosis == "no-start+path-reversed"
    report = graded(
        lambda case: {"alpha": answer(case | {"start": [1] * 4}, "transposed-transition")["alpha"]}, drawn["urns"]
    )
    assert report.diagnosis == "no-start+transposed-transition"


def without_last_emission(case):
    return {
        "emission": (
            np.array(answer(case, "mstep-misses-last-step")["emission"]) * (len(case["observations"]) > 1)
        ).tolist()
    }


def max_in_the_forward_pass(case):
    alpha, beta = np.array(answer(case, "max-for-sum")["alpha"]), np.array(answer(case)["beta"])
    total = alpha[-1] @ beta[-1]
    printed = {"alpha": alpha, "beta": beta, "posterior": alpha * beta / total, "log_likelihood": np.log(total)}
    return {key: values.tolist() for key, values in printed.items()}


def arcs_over_the_likelihood(case):
    out, move = {key: np.array(value) for key, value in answer(case).items()}, np.array(case["transition"])
    arcs = move[:, :-1] * (out["alpha"][:-1].T @ out["beta"][1:]) / np.exp(out["log_likelihood"])
    return {
        "transition": (np.column_stack([arcs, out["posterior"][-1]]) / out["posterior"].sum(axis=0)[:, None]).tolist()
    }


@pytest.mark.parametrize(
    ("program", "name"),
    [
        (without_last_emission, "mstep-misses-last-step"),
        (arcs_over_the_likelihood, "mstep-arc-without-emission"),
        (lambda case: answer(case) | {"log_likelihood": answer(case, "no-stop")["log_likelihood"]}, "no-stop"),
        (lambda case: {"log_likelihood": answer(case)["log_likelihood"] / np.log(2)}, "log-base"),
        (lambda case: answer(case) | {"log_likelihood": -answer(case)["log_likelihood"]}, "negated-log"),
        (max_in_the_forward_pass, "max-for-sum"),
        (lambda case: {"alpha": [(np.array(row) / sum(row)).tolist() for row in answer(case)["alpha"]]}, "scaled"),
    ],
)
def test_other_forms_of_the_bugs(drawn, program, name):
    assert graded(program, drawn["icecream"]).diagnosis == name


@pytest.mark.exhaustive
def test_long_cases_expose_underflow_and_logarithms_pass_them():
    report = graded(
        lambda case: {"log_likelihood": answer(case)["log_likelihood"]}, cases("urns", steps=1500), ["likelihood"]
    )
    assert (report.diagnosis, report.cases[0].ok) == ("underflow", True)
    assert xlhmm.check_program("urns", PERL, steps=1500, cases=1, require="alpha,path").ok


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda out: out | {"alpha": np.transpose(out["alpha"]).tolist()}, "wrong shape: alpha must be a list of 12"),
        (lambda out: out | {"beta": [row[1:] for row in out["beta"]]}, "beta[0] must be a list of 3"),
        (lambda out: out | {"log_likelihood": float("nan")}, "is nan, and should be"),
        (lambda out: out | {"log_likelihood": "-3"}, "log_likelihood is the text '-3'; it must be a number"),
        (lambda out: out | {"start": [True, None, 0]}, "start[0] is true"),
        (lambda out: out | {"path": [0] * 12}, "path[0] is 0; it must be the name of a state"),
        (lambda out: out | {"path": [["Q"]] * 12}, "path[0] is a list of 1 item"),
        (lambda out: {"alpha": out["alpha"]}, "the output lacks beta"),
        (lambda out: "Done!\n" + json.dumps(out), "not JSON at line 1, column 1: 'Done!"),
        (lambda out: json.dumps(out) * 2, "not JSON at line 1"),
        (lambda out: '{"alpha": 1, "alpha": 2}', "the key 'alpha' stands twice"),
        (lambda out: '{"log_likelihood": 1%s}' % ("0" * 5000), "is inf, and should be"),
        (lambda out: "[" * 100_000, "nested too deeply"),
        (lambda out: [], "it must be a JSON object with a key"),
        (lambda out: " ", "printed nothing"),
    ],
)
def test_nothing_is_skipped(drawn, change, said):
    def program(case):
        return change(answer(case)) if len(case["observations"]) == 12 else answer(case)

    report = graded(program, drawn["icecream"])
    assert [case.number for case in report.cases if not case.ok] == [2]
    assert said in report.as_text() and report.score < 1
    assert json.dumps([report.as_dict(), report.as_gradescope()], allow_nan=False)


def printing(*keys):
    return lambda case: {key: answer(case)[key] for key in keys}


def test_only_what_was_set_earns_and_all_of_it_is_wanted(drawn):
    starter = graded(printing("alpha", "log_likelihood", "posterior"), drawn["urns"], ["alpha", "beta", "table"])
    assert (starter.verdict, starter.points) == ("INCOMPLETE", {"alpha": 1, "beta": 0, "table": 0})
    assert (starter.as_gradescope()["score"], len(starter.as_gradescope()["tests"])) == (1, 3)
    only_start = graded(printing("start"), drawn["urns"])
    assert (only_start.verdict, only_start.score) == ("INCOMPLETE", 0)
    assert "the output lacks alpha, beta, posterior, log_likelihood, path, transition" in only_start.as_text()


def test_a_stray_key_and_a_crash_cost_only_what_they_touch(drawn):
    report = graded(lambda case: answer(case) | {"gamma": 1}, drawn["urns"])
    assert (report.ok, report.score, "unknown key 'gamma'" in report.as_text()) == (True, 1, True)
    report = graded(lambda case: answer(case) if len(case["observations"]) != 12 else "", drawn["urns"])
    assert (report.verdict, report.score) == ("FAILED", pytest.approx(5 / 6))


def test_a_bug_costs_its_whole_quantity_and_the_lessons_own_answers_earn_nothing(drawn):
    report = graded(lambda case: answer(case, "transposed-transition"), drawn["icecream"], ["alpha"])
    assert (report.cases[0].ok, report.score) == (True, 0)
    assert graded(lambda case: answer(case) if case["states"] == ["C", "H"] else "", drawn["icecream"]).score == 0


def test_the_seed_is_fresh_and_is_reported():
    first, second = (xlhmm.check_program("urns", PERL, cases=1, require="alpha") for _ in range(2))
    again = xlhmm.check_program("urns", PERL, cases=1, require="alpha", seed=first.seed)
    assert first.seed != second.seed and again.as_dict() == first.as_dict()
    assert f"seed {first.seed}" in first.as_text() and first.as_dict()["seed"] == first.seed


def test_a_lesson_that_does_not_learn_sets_no_table():
    assert "table" not in xlhmm.check_program("umbrella", PYTHON, cases=0).points


def test_a_folder_of_students(tmp_path):
    programs = {"Ann Lee_11_assignsubmission_file": "", "bob-ray": "no-stop", "cy": None}
    for name, bug in programs.items():
        (tmp_path / "in" / name).mkdir(parents=True)
        if bug is not None:
            (tmp_path / "in" / name / "hmm.sh").write_text(f'exec perl "{PERL[1]}" {bug}')
    (tmp_path / "class.csv").write_text("name,user\nAnn Lee,al\nBob Ray,br\nCy Fox,cy\nDee Roy,dr\n")
    files = ["--roster=class.csv", "-o", "grades.csv", "--upload=up.csv", "--feedback=back", "--keep=kept", "--jobs=2"]
    result = run(
        "check", "icecream", "in", "--run", "sh hmm.sh", "--require=alpha,path", "--cases=1", *files, cwd=tmp_path
    )
    rows = list(csv.DictReader((tmp_path / "grades.csv").read_text("utf-8-sig").splitlines()))
    verdicts = [("Ann Lee", "OK"), ("Bob Ray", "WRONG"), ("Cy Fox", "FAILED"), ("Dee Roy", "MISSING")]
    assert (result.returncode, [(row["student"], row["verdict"]) for row in rows]) == (1, verdicts)
    assert len({re.search("seed [0-9]+", row["notes"])[0] for row in rows[:3]}) == 1
    assert (tmp_path / "up.csv").read_text().splitlines()[:2] == ["name,user,points", "Ann Lee,al,2"]
    assert "In case 1, ln likelihood" in (tmp_path / "back" / "Bob-Ray.md").read_text("utf-8")
    assert (tmp_path / "kept" / "case-2.xlsx").exists()


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    ("command", "template", "bug"),
    [
        *((command, template, "") for command in (PYTHON, PERL) for template in ("icecream", "left-to-right")),
        (PYTHON, "icecream", "mstep-no-stop"),
        *((PERL, "icecream", bug) for bug in ("no-stop", "transposed-transition", "path-reversed")),
    ],
)
def test_programs_in_two_languages(command, template, bug):
    report = xlhmm.check_program(template, [*command, bug], require="alpha,path", seed=0)
    assert (report.ok, report.diagnosis) == (not bug, bug or None), report.as_text()


@pytest.mark.parametrize("bug", ["transposed-transition", "no-stop", "mstep-transposed"])
@pytest.mark.sweep(1)
def test_a_kept_case_has_the_right_number_in_the_cell_that_is_named(bug, tmp_path):
    report = xlhmm.check_program("icecream", [*PYTHON, bug], cases=1, seed=0, keep=tmp_path)
    case = report.cases[1]
    assert case.kept == (str(tmp_path / "case-2.json"), str(tmp_path / "case-2.xlsx"))
    cells = Evaluated(tmp_path / "case-2.xlsx")
    for mistake in case.mistakes.values():
        if mistake.quantity == "path":
            assert cells[mistake.cell][mistake.step - 1] == mistake.expected
        else:
            assert np.ravel(cells[mistake.cell])[0] == pytest.approx(float(mistake.expected))


def test_the_command_and_its_results_for_gradescope(tmp_path):
    command = f'perl "{PERL[1]}" path-reversed'
    result = run(
        "check",
        "urns",
        "--run",
        command,
        "--require=alpha,beta,path",
        "--seed=0",
        "--json",
        "--gradescope=r.json",
        cwd=tmp_path,
    )
    printed, results = json.loads(result.stdout), json.loads((tmp_path / "r.json").read_text())
    assert (result.returncode, printed["ok"], printed["diagnosis"]) == (1, False, "path-reversed")
    marks = [(test["name"], test["score"], test["max_score"], test["status"]) for test in results["tests"]]
    assert marks == [
        ("alpha", 1, 1, "passed"),
        ("beta", 0, 1, "failed"),
        ("path", 0, 1, "failed"),
    ]
    assert (results["score"], results["output_format"], results["test_output_format"]) == (1, "text", "text")


@pytest.mark.parametrize(
    ("lesson", "options", "said"),
    [
        ("trigram", {}, "--run cannot be combined with .*order"),
        ("earthquakes", {}, "--run cannot be combined with the family poisson"),
        ("icecream", {"observations": ["1", None]}, "a missing observation, as at step 2"),
        ("icecream", {"cases": -1}, "--cases is -1"),
        ("icecream", {"cases": 1000, "steps": 1000}, "over the limit"),
        ("icecream", {"timeout": float("nan")}, "--timeout is nan"),
        ("icecream", {"gradescope": PERL[1]}, "one of the inputs"),
    ],
)
def test_refusals(lesson, options, said):
    with pytest.raises(xlhmm.InputError, match=said):
        xlhmm.check_program(lesson, PERL, **options)
