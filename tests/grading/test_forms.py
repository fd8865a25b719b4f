"""The table of `trace --csv`, JSON and whole workbooks, filled by a student's program written here in plain Python."""

import json
import math

import openpyxl
import pytest
from helpers import DIARY, TEMPLATES, WEATHER, named_cells, run
from hmm_program import answer

import xlhmm

START, STOP = [0.4, 0.6], [0.1, 0.2]
MOVE = [[0.7, 0.2], [0.3, 0.5]]
EMIT = [[0.7, 0.2, 0.1], [0.1, 0.2, 0.7]]
ICE_CREAM = [0.5, 0.5], [[0.8, 0.1], [0.1, 0.8]], [0.1, 0.1]
HEADS = ["step", "alpha(C)", "alpha(H)", "beta(C)", "beta(H)", "posterior(C)", "posterior(H)"]


@pytest.fixture
def lopsided(tmp_path):
    path = tmp_path / "lopsided.toml"
    path.write_text(
        f'observations = "{DIARY}"\nstart = {{C = 0.4, H = 0.6}}\n'
        "transition = {C = {C = 0.7, H = 0.2, STOP = 0.1}, H = {C = 0.3, H = 0.5, STOP = 0.2}}\n"
        "emission = {C = {1 = 0.7, 2 = 0.2, 3 = 0.1}, H = {1 = 0.1, 2 = 0.2, 3 = 0.7}}\n"
    )
    return path


def student(bug=None, model=(START, MOVE, STOP)):
    start, move, stop = model
    seen, both = [int(word) - 1 for word in DIARY.split()], (0, 1)
    add = max if bug == "max-for-sum" else sum
    if bug == "transposed-transition":
        move = list(zip(*move, strict=True))
    alpha = [[(1 if bug == "no-start" else start[j]) * EMIT[j][seen[0]] for j in both]]
    for symbol in seen[1:]:
        alpha.append([add(alpha[-1][i] * move[i][j] for i in both) * EMIT[j][symbol] for j in both])
    beta = [[1, 1] if bug == "no-stop" else list(stop)]
    for t in reversed(range(32)):
        symbol = seen[t if bug == "emission-of-wrong-step" else t + 1]
        beta.insert(0, [add(move[i][j] * EMIT[j][symbol] * beta[0][j] for j in both) for i in both])
    if bug == "beta-includes-own-emission":
        beta = [[row[j] * EMIT[j][symbol] for j in both] for row, symbol in zip(beta, seen, strict=True)]
    pairs = zip(alpha, beta, strict=True)
    return [[*a, *b, *(a[j] * b[j] / (a[0] * b[0] + a[1] * b[1]) for j in both)] for a, b in pairs]


def printed(tmp_path, rows, heads=HEADS, separator=",", show=repr, first=1, encoding="utf-8", name="answers.csv"):
    lines = [heads, *([str(t), *map(show, row)] for t, row in enumerate(rows, first))]
    (tmp_path / name).write_text("\n".join(separator.join(line) for line in lines), encoding=encoding)
    return tmp_path / name


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"first": 0},
        {"separator": "\t", "encoding": "utf-16"},
        {"show": "{:.2e}".format},
        {"show": "{:.3g}".format},
        {"separator": ";", "show": lambda x: f"{x:.4E}".replace(".", ",")},
        {"show": "{:.4f}".format},
        {"show": lambda x: f"{math.log(x):.3f}"},
        {"show": lambda x: repr(math.log2(x))},
        {"show": lambda x: repr(-math.log(x))},
    ],
)
def test_right_numbers_pass_however_they_are_printed(lopsided, style, tmp_path):
    report = xlhmm.check(lopsided, printed(tmp_path, student(), **style))
    assert (report.ok, report.compared > 70, report.score > 0.3) == (True, True, True)


@pytest.mark.parametrize("own_divisor", [False, True])
def test_scaling_conventions(lopsided, own_divisor, tmp_path):
    rows = student()
    sums = [1] + [row[0] + row[1] for row in rows]
    for t, row in enumerate(rows, 1):
        row[:2] = [value / sums[t] for value in row[:2]]
        row[2:4] = [value * sums[t - own_divisor] / sums[-1] for value in row[2:4]]
    report = xlhmm.check(lopsided, printed(tmp_path, rows))
    assert report.ok
    assert ("its own" in report.read_as) == own_divisor


BUGS = {
    "no-stop": ("beta", 33, "E59"),
    "no-start": ("alpha", 1, "C27"),
    "max-for-sum": ("alpha", 2, "C28"),
    "transposed-transition": ("alpha", 2, "C28"),
    "beta-includes-own-emission": ("beta", 33, "E59"),
    "emission-of-wrong-step": ("beta", 31, "E57"),
}


@pytest.mark.parametrize("show", [repr, "{:.3g}".format, lambda x: f"{math.log(x):.4f}"])
@pytest.mark.parametrize("bug", BUGS)
def test_each_classic_bug_is_placed_and_named(lopsided, bug, show, tmp_path):
    report = xlhmm.check(lopsided, printed(tmp_path, student(bug), show=show))
    assert (report.diagnosis, report.first.quantity, report.first.step, report.first.cell) == (bug, *BUGS[bug])


def test_a_factor_of_ten_is_a_forgotten_stop_and_a_factor_of_three_is_nothing_known(tmp_path):
    betas = [row[2:4] for row in student("no-stop", ICE_CREAM)]
    heads = ["step", "beta(C)", "beta(H)"]
    assert xlhmm.check("icecream", printed(tmp_path, betas, heads)).diagnosis == "no-stop"
    report = xlhmm.check("icecream", printed(tmp_path, [[0.3 * value for value in row] for row in betas], heads))
    assert (report.ok, report.diagnosis) == (False, None)


def test_one_wrong_number_gets_its_cell_and_arithmetic_but_no_diagnosis(tmp_path):
    rows = student(model=ICE_CREAM)
    rows[2][1] *= 1.001
    result = run("check", "icecream", printed(tmp_path, rows), "--json")
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"], report["diagnosis"], report["wrong"]) == (1, False, None, 1)
    assert [report["first"][key] for key in ("quantity", "iteration", "step", "state", "cell")] == [
        "alpha",
        0,
        3,
        "H",
        "D29",
    ]
    assert report["first"]["arithmetic"] == "α(H) = (0.009 × 0.1 + 0.063 × 0.8) × 0.7 = 0.03591"


def test_a_short_number_among_long_ones_is_not_taken_as_rounded(tmp_path):
    rows = student(model=ICE_CREAM)
    rows[2][1] = 0.04
    assert xlhmm.check("icecream", printed(tmp_path, rows)).first.cell == "D29"


@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize("template", [name for name in TEMPLATES if name not in ("alignment", "misspellings")])
@pytest.mark.sweep(4)
def test_a_trace_is_right_until_a_number_is_changed(template, algorithm, tmp_path):
    options = {"algorithm": algorithm, "iterations": min(1, xlhmm.load_lesson(template).iterations)}
    traced, path = xlhmm.trace(template, **options), tmp_path / "ours.txt"
    for text, required in ((traced.as_csv(), "alpha,posterior"), (json.dumps(traced.as_names()), "alpha,likelihood")):
        path.write_text(text, encoding="utf-8")
        report = xlhmm.check(template, path, require=required, **options)
        assert (report.ok, report.score) == (True, 1), report.as_text()
    first, second, *rest = traced.as_csv().splitlines()
    path.write_text("\n".join([first, second.rpartition(",")[0] + ",0.4321", *rest]), encoding="utf-8")
    report = xlhmm.check(template, path, **options)
    assert (report.wrong, report.first.quantity, report.first.line) == (1, "posterior", 2)


def test_a_pair_hmm_is_refused_by_name(tmp_path):
    with pytest.raises(xlhmm.InputError, match="cannot be combined with a pair HMM"):
        xlhmm.check("alignment", tmp_path / "answers.txt")


def test_a_table_is_scored_out_of_what_was_set_however_much_it_holds(tmp_path):
    heads, *rows = xlhmm.trace().as_csv().splitlines()

    def marked(lines, **options):
        (tmp_path / "answers.csv").write_text("\n".join([heads, *lines]))
        report = xlhmm.check("icecream", tmp_path / "answers.csv", **options)
        return report.verdict, pytest.approx(report.score)

    assert marked(rows) == marked(rows[:33]) == ("OK", 198 / 212)
    assert marked(rows[:1]) == ("OK", 6 / 212)
    assert marked(rows[33:]) == ("OK", 0)
    assert marked(rows, require="alpha,beta") == ("OK", 1)
    assert marked(rows[:11], require="alpha") == ("INCOMPLETE", 1 / 3)
    assert marked(rows, require="alpha,table") == ("INCOMPLETE", 1 / 2)


def test_numbers_that_show_nothing_earn_nothing(tmp_path):
    report = xlhmm.check("icecream", printed(tmp_path, student(model=ICE_CREAM), show="{:.3f}".format), require="beta")
    assert (report.verdict, report.score < 0.15) == ("INCOMPLETE", True)


def test_a_table_that_a_spreadsheet_saved(tmp_path):
    book = openpyxl.Workbook()
    for row in [["My trellis"], [], HEADS, *([t, *row] for t, row in enumerate(student(model=ICE_CREAM), 1))]:
        book.active.append(row)
    book.save(tmp_path / "answers.xlsx")
    assert xlhmm.check("icecream", tmp_path / "answers.xlsx", require="alpha,beta,posterior").score == 1


@pytest.mark.parametrize("bug", ["", "no-stop", "mstep-no-stop", "path-reversed"])
def test_the_saved_output_of_a_program(lopsided, bug, tmp_path):
    leaving = [[*row, stop] for row, stop in zip(MOVE, STOP, strict=True)]
    case = {"states": ["C", "H"], "symbols": ["1", "2", "3"], "observations": DIARY.split()}
    output = answer(case | {"start": START, "transition": leaving, "emission": EMIT}, bug)
    (tmp_path / "answers.json").write_text(json.dumps(output))
    report = xlhmm.check(lopsided, tmp_path / "answers.json")
    assert (report.ok, report.diagnosis, report.score == 1) == (not bug, bug or None, bug in ("", "path-reversed"))


@pytest.mark.parametrize("options", [{"iterations": 1}, {"algorithm": "viterbi", "room": 9}])
@pytest.mark.sweep(1)
def test_a_whole_workbook_is_checked_but_gets_no_score(options, tmp_path):
    lesson = WEATHER | {"observations": "1 2 3 3 1 2", "sheets": []}
    path = xlhmm.build(lesson, tmp_path / "ann.xlsx", **options)
    report = xlhmm.check(lesson, path, require="alpha,beta,posterior,table,path,likelihood", **options)
    assert (report.ok, report.skipped, report.score) == (True, 0, None)
    book = openpyxl.load_workbook(path)
    (changed := named_cells(book, "beta_0")[5][0]).value = 0.5
    book.save(path)
    assert xlhmm.check(lesson, path, **options).first.cell == changed.coordinate


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no number to compare"),
        ("step,alpha(C)\n", "no number to compare"),
        ("step,beta(C)\n1,0.000\n2,0.000", "print more digits"),
        ("step,alpha(C)\n40,0.1", "line 2: there is no step 40"),
        ("iteration,step,alpha(C)\n101,1,0.1", "101 as the iteration on line 2 is over the limit"),
        ('{"alpha_0": [[0.1, 0.1]]}', "alpha_0 has 1 × 2 values, and in this lesson it has 33 × 2"),
    ],
)
def test_a_file_with_nothing_to_compare_never_passes(text, words, tmp_path):
    (tmp_path / "answers.csv").write_text(text)
    with pytest.raises(xlhmm.InputError, match=f"answers.csv: .*{words}"):
        xlhmm.check("icecream", tmp_path / "answers.csv")


@pytest.mark.parametrize("value", ["nan", "inf", "0", "0.0", "oops"])
def test_nan_and_underflow_are_wrong(value, tmp_path):
    (tmp_path / "answers.csv").write_text(f"step,beta(C)\n2,2.34e-18\n1,{value}")
    assert xlhmm.check("icecream", tmp_path / "answers.csv").first.cell == "E27"


def test_a_class_gets_a_line_each(tmp_path):
    good = printed(tmp_path, student(model=ICE_CREAM), name="ann.csv")
    bad = printed(tmp_path, student("no-stop", ICE_CREAM), name="bob.csv")
    result = run("check", "icecream", good, tmp_path / "absent.csv", bad)
    first, second, third = result.stdout.splitlines()
    assert ("OK" in first, "cannot be read" in second, third.endswith("no-stop"), result.returncode) == (True,) * 3 + (
        2,
    )


@pytest.mark.parametrize(
    ("text", "diagnosis"),
    [
        ("step,posterior(C),posterior(H)\n1,0,1\n2,0,1", None),
        ("iteration,step,alpha(C)\n1,1,0.1\n1,2,0.009", "iterations-from-1"),
    ],
)
def test_decisions_and_miscounted_iterations_are_wrong(text, diagnosis, tmp_path):
    (tmp_path / "answers.txt").write_text(text)
    report = xlhmm.check("icecream", tmp_path / "answers.txt")
    assert (report.ok, report.diagnosis) == (False, diagnosis)


def test_a_trellis_that_has_underflowed_is_wrong(tmp_path):
    lesson = WEATHER | {"observations": [1, 3] * 400, "iterations": 0}
    alpha, _ = xlhmm.trace(lesson).trellises[0].alpha_beta(scaled=False)
    report = xlhmm.check(lesson, printed(tmp_path, alpha.tolist(), HEADS[:3]))
    assert (report.ok, report.diagnosis) == (False, "underflow")
