"""Grading a class: one total, one row for each student, and the files that are handed back."""

import csv
import io
import json
import shutil

import openpyxl
import pytest
from helpers import filled, named_cells, run

import xlhmm

OPTIONS = {"seed": 1, "steps": 8, "iterations": 0}
ROSTER = 'Student,ID,Section\n  Points Possible,,\n"Lee, Ann",11,A\n"Ray, Bob",12,A\nPriya Shah,13,B\nSam,14,B\n'


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """A folder with a roster, an exam and a key for each student, and each one's right answers."""
    folder = tmp_path_factory.mktemp("week")
    (folder / "class.csv").write_text(ROSTER)
    for exam, key in xlhmm.build_roster("dna", folder / "class.csv", folder, exam=True, **OPTIONS):
        filled(exam, folder / "right" / exam.name, key)
    return folder


def hand_in(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def graded(week, folder, **options):
    gradebook = xlhmm.grade("dna", folder, roster=week / "class.csv", **OPTIONS, **options)
    return {row["student"]: row for row in csv.DictReader(io.StringIO(gradebook.as_csv()))}


@pytest.mark.sweep(1)
@pytest.mark.parametrize("template", ["icecream", "thermometer", "fruit-flies"])
def test_an_exercise_is_marked_on_the_data_that_it_was_built_with(template, built, tmp_path):
    path = filled(built(template, exercise=True, seed=7, iterations=0), tmp_path / "ann.xlsx", template, seed=7)
    report = xlhmm.check(template, path, require="alpha,beta,posterior,table")
    assert (report.ok, report.score, report.notes) == (True, 1, ())
    assert "other data" in xlhmm.check(template, path, seed=8).as_line()


def test_only_the_blanks_are_read(built, tmp_path):
    typed = {"your_alpha_0": 0.5, "mark_alpha_0": "✓", "given_start": 0.9, "your_start": "no idea", "your_stop": None}
    book = openpyxl.load_workbook(filled(built(exercise=True), tmp_path / "bob.xlsx", "icecream", typed))
    book["Worksheet"]["A3"] = "Right so far: 212 of 212"
    named_cells(book, "your_beta_0")[-1][0].value = "=1/10"
    book.save(tmp_path / "bob.xlsx")
    report = xlhmm.check("icecream", tmp_path / "bob.xlsx")
    assert (report.first.cell, report.first.place) == ("C27", "cell C16")
    assert report.covered == 211 / 212 and report.mistakes[-1].printed == "no idea"


def test_a_folder_of_mixed_files(built, tmp_path):
    filled(built(exercise=True, seed=7, iterations=0), tmp_path / "ann.xlsx", "icecream", seed=7)
    (tmp_path / "bob").mkdir()
    (tmp_path / "bob" / "out.txt").write_text("log-likelihood: -41.537818")
    (tmp_path / "=cmd().csv").write_text("step,alpha(C)\n1,0.1\n")
    (tmp_path / "dee.xlsx").write_bytes(b"PK\x03\x04 damaged")
    (tmp_path / "eve.pdf").write_bytes(b"%PDF-1.4")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    (tmp_path / "~$ann.xlsx").write_bytes(b"\0")
    result = run("check", "icecream", ".", "--csv", cwd=tmp_path)
    rows = [
        [row[head] for head in ("file", "verdict", "score", "out_of")]
        for row in csv.DictReader(io.StringIO(result.stdout))
    ]
    assert (result.returncode, rows) == (
        2,
        [
            ["'=cmd().csv", "INCOMPLETE", "0.0047", "212"],
            ["ann.xlsx", "OK", "1", "212"],
            ["bob/out.txt", "UNMARKED", "", "212"],
            ["dee.xlsx", "UNREADABLE", "0", "212"],
            ["eve.pdf", "UNREADABLE", "0", "212"],
        ],
    )
    reports = map(json.loads, run("check", "icecream", tmp_path, "--json").stdout.splitlines())
    assert [each["ok"] for each in reports] == [False, True, True, False, False]


def test_neither_a_built_workbook_nor_a_shorter_worksheet_earns_the_whole(week, tmp_path):
    for name in ("Lee-Ann.xlsx", "Sam.xlsx"):
        hand_in(week / "right" / name, tmp_path / "in" / name)
    xlhmm.build(week / "exams" / "Ray-Bob.xlsx", tmp_path / "in" / "Ray-Bob.xlsx")
    short = xlhmm.build("dna", tmp_path / "short.xlsx", exam=True, seed=1, steps=2)
    filled(short, tmp_path / "in" / "Priya-Shah.xlsx", short)
    grades = {grade.file.rpartition("/")[2]: grade for grade in xlhmm.grade("dna", tmp_path / "in").grades}
    assert [grades[name].score for name in ("Lee-Ann.xlsx", "Ray-Bob.xlsx")] == [1, None]
    assert grades["Priya-Shah.xlsx"].score < 0.5
    rows = graded(week, tmp_path / "in")
    assert [rows["Ray, Bob"][head] for head in ("verdict", "score", "points")] == ["UNMARKED", "", ""]


@pytest.mark.parametrize("name", ["raybob_12_902_Lee-Ann.xlsx", "Bob Ray_502_assignsubmission_file/Lee-Ann.xlsx"])
def test_a_copied_file_is_marked_on_the_data_of_whoever_handed_it_in(name, week, tmp_path):
    hand_in(week / "right" / "Lee-Ann.xlsx", tmp_path / "leeann_11_901_Lee-Ann.xlsx")
    hand_in(week / "right" / "Lee-Ann.xlsx", tmp_path / name)
    rows = graded(week, tmp_path)
    assert [rows[name]["verdict"] for name in ("Lee, Ann", "Ray, Bob", "Sam")] == ["OK", "WRONG", "MISSING"]
    assert rows["Ray, Bob"]["notes"].startswith("this is the file that was built for Lee, Ann")


def test_a_classmates_numbers_in_ones_own_exam_are_noted(week, tmp_path):
    hand_in(week / "right" / "Lee-Ann.xlsx", tmp_path / "Lee-Ann.xlsx")
    filled(week / "exams" / "Ray-Bob.xlsx", tmp_path / "Ray-Bob.xlsx", week / "keys" / "Lee-Ann.xlsx")
    filled(week / "exams" / "Sam.xlsx", tmp_path / "Sam.xlsx", week / "keys" / "Sam.xlsx", {"your_alpha_0": 0.9})
    note = "its numbers fit the data of Lee, Ann better than its own"
    assert [row["notes"] for row in graded(week, tmp_path).values()][:3] == ["", note, ""]
    assert [grade.notes for grade in xlhmm.grade("dna", tmp_path).grades] == [[], [note], []]


def test_without_a_roster_a_course_sites_ids_keep_namesakes_apart(week, tmp_path):
    for name in ("wangwei_104_901_a.xlsx", "wangwei_105_902_a.xlsx", "wangwei_105_903_b.xlsx"):
        hand_in(week / "right" / "Sam.xlsx", tmp_path / name)
    assert [len(grade.others) for grade in xlhmm.grade("dna", tmp_path).grades] == [0, 1]


def test_a_file_that_could_not_be_marked_is_not_uploaded_as_a_zero(week, tmp_path):
    hand_in(week / "right" / "Sam.xlsx", tmp_path / "in" / "Sam.xlsx")
    book = openpyxl.Workbook()
    book.active["A1"] = "Exam: a copy of its first sheet"
    book.save(tmp_path / "in" / "Priya Shah.xlsx")
    gradebook = xlhmm.grade(
        "dna", tmp_path / "in", roster=week / "class.csv", upload=tmp_path / "up.csv", seed=2, steps=8
    )
    assert "save it whole, as .xlsx" in gradebook.grades[0].error and "the same --seed" in gradebook.grades[1].error
    assert (tmp_path / "up.csv").read_text().splitlines()[-2:] == ["Priya Shah,13,B,", "Sam,14,B,"]


def test_only_folders_below_the_given_one_name_a_student(week, tmp_path):
    hand_in(week / "right" / "Priya-Shah.xlsx", tmp_path / "home" / "sam" / "handed-in" / "midterm.xlsx")
    rows = graded(week, tmp_path / "home" / "sam" / "handed-in")
    assert (rows["Priya Shah"]["verdict"], rows["Sam"]["verdict"]) == ("OK", "MISSING")


def test_a_student_has_one_row_and_a_stranger_none_of_theirs(week, tmp_path):
    hand_in(week / "right" / "Sam.xlsx", tmp_path / "sam" / "b.xlsx")
    hand_in(week / "exams" / "Sam.xlsx", tmp_path / "sam" / "a.xlsx")
    for name in ("sam/notes.txt", "stranger.txt"):
        (tmp_path / name).write_text("ln p = -9.87654")
    rows = graded(week, tmp_path)
    assert (len(rows), rows["Sam"]["score"], rows[""]["verdict"]) == (5, "1", "UNREADABLE")
    assert "also handed in" in rows["Sam"]["notes"]


def test_the_files_that_are_written_and_when_they_are_replaced(week, tmp_path):
    hand_in(week / "right" / "Lee-Ann.xlsx", tmp_path / "in" / "Lee-Ann.xlsx")
    filled(
        week / "exams" / "Sam.xlsx", tmp_path / "in" / "Sam.xlsx", week / "keys" / "Sam.xlsx", {"your_start": "<b>*"}
    )
    files = {
        "output": tmp_path / "in" / "grades.csv",
        "upload": tmp_path / "up.csv",
        "feedback": tmp_path / "in" / "back",
    }
    for _ in range(2):
        total = graded(week, tmp_path / "in", **files)["Sam"]["out_of"]
    assert files["output"].read_bytes().startswith(b"\xef\xbb\xbffile,student,verdict,score")
    points = ["points", total, total, "0", "0", str(int(total) - 1)]
    uploaded = list(csv.reader(files["upload"].read_text().splitlines()))
    came = [[cell.strip() for cell in row] for row in csv.reader(ROSTER.splitlines())]
    assert uploaded == [[*row, each] for row, each in zip(came, points, strict=True)]
    feedback = (files["feedback"] / "Sam.md").read_text("utf-8")
    cell = named_cells(openpyxl.load_workbook(tmp_path / "in" / "Sam.xlsx"), "your_start")[0][0].coordinate
    assert f"In cell {cell}, p(" in feedback and r"is \<b\>\*, and should be" in feedback
    assert "| alpha | 16 | 16 |" in feedback and "expected count ÷ total" in feedback
    files["output"].write_text("file,student\nmy own remarks")
    files["upload"].unlink()
    with pytest.raises(xlhmm.InputError, match=r"grades\.csv: exists, and differs .* --force"):
        graded(week, tmp_path / "in", **files)
    assert not files["upload"].exists()
    graded(week, tmp_path / "in", **files, force=True)
    assert b"Sam" in files["output"].read_bytes()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"output": "grades.xlsx"}, "must end in .csv"),
        ({"upload": "up.csv"}, "give --roster FILE too"),
        ({"upload": "class.csv", "roster": "class.csv", "force": True}, "another of the command's files"),
    ],
)
def test_a_destination_that_would_lose_something_is_refused(options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.grade("urns", "answers", **options)
