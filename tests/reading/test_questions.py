"""Skipped steps, marks, codes and subjects: what a data file leaves in doubt is asked, and an option settles it."""

import datetime
from pathlib import Path

import openpyxl
import pytest
from helpers import run

import xlhmm
from xlhmm.reading.corpus import read_corpus

LEVELS = {"family": "gaussian", "start": [1], "transition": [[1]], "emission": [[0, 900]], "iterations": 0}
GRADES = {"symbols": "123", "start": [1], "transition": [[1]], "emission": [[0.5, 0.3, 0.2]], "iterations": 0}
VISITS = "subject,day,obs\nA,1,0\nA,2,0\nA,9,1\nA,10,1\n"
DASH_IS_ZERO = (
    "Jahr;Monat;Stand;Zuwachs\n2011;Januar;80,0;.\n2011;Februar;80,4;+0,5\n2011;März;80,4;-\n2011;April;80,8;+0,5"
)
PATIENTS = "RECNUM,years,grade\n501,0,1\n501,1.1,1\n501,2.3,3\n502,0,1\n502,0.9,2\n502,2.1,2\n503,0,1\n503,1.2,3"


@pytest.fixture
def read(tmp_path):
    def read(text, lesson=LEVELS, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        found = xlhmm.load_lesson(lesson, observations=tmp_path / "data.csv", **options)
        return " / ".join(" ".join(found.words[span.start : span.stop]) for span in found.spans)

    return read


def dated(times, heading="time"):
    return "\n".join([f"{heading},level", *(f"{time},{n}.5" for n, time in enumerate(times.split("|")))])


def shape_of(words):
    """x for each value, and ? for each missing one."""
    return "".join("?" if word == "?" else "x" for word in words.split())


@pytest.mark.parametrize(
    ("times", "heading", "shape"),
    [
        ("1|2|5|6", "day", "xx??xx"),
        ("1|3|5|6", "t", "x?x?xx"),
        ("1|3|8|10", "day", "x?x????x?x"),
        ("1|2|4|5|6", "visit", "xx?xxx"),
        ("0|0.1|0.2|0.5", "time", "xxx??x"),
        ("Week 1|Week 2|Week 4", "when", "xx?x"),
        ("1990|1995|2005|2010", "year", "xx?xx"),
        ("2023-11|2023-12|2024-03", "month", "xx??x"),
        ("2023,11|2023,12|2024,2", "year,mm", "xx?x"),
        ("2023-12-31|2024-01-31|2024-03-31", "date", "xx?x"),
        ("2023 Q3|2023 Q4|2024 Q2", "quarter", "xx?x"),
        ("2020-W52|2020-W53|2021-W02", "week", "xx?x"),
        ("Jan|Feb|Apr|May", "month", "xx?xx"),
        ("2024-06-01|2024-06-02|2024-06-04", "date", "xx?x"),
        ("2024-06-03|2024-06-10|2024-06-24", "date", "xx?x"),
        ("2024-01-01|2024-01-02|2024-01-09|2024-01-10", "date", "xx??????xx"),
        ("2024-06-06|2024-06-07|2024-06-10|2024-06-18", "date", "xxx?????x"),
        ("2024-06-01 22:00|2024-06-01 23:00|2024-06-02 02:00", "time", "xx??x"),
        ("10:00:01|10:10:00|10:20:02|10:50:00", "time", "xxx??x"),
        ("21/05/2011,21.00.00|21/05/2011,22.00.00|22/05/2011,00.00.00", "Date,Time", "xx?x"),
        ("1|2|3|3|4|5|7", "day", "xxxxxx?x"),
        ("1600000000|1600003600|1600010800", "timestamp", "xx?x"),
    ],
)
def test_a_jump_in_time_is_asked_about(times, heading, shape, read):
    with pytest.raises(xlhmm.InputError, match=r"line \d: time jumps from .*--gaps missing .*--gaps close"):
        read(dated(times, heading))
    assert shape_of(read(dated(times, heading), gaps="missing")) == shape
    assert shape_of(read(dated(times, heading), gaps="close")) == shape.replace("?", "")


@pytest.mark.parametrize(
    ("times", "heading"),
    [
        ("2024-06-06|2024-06-07|2024-06-10|2024-06-11", "date"),
        ("2024-07-02|2024-07-03|2024-07-05|2024-07-08", "date"),
        ("2024-03-26|2024-03-27|2024-03-28|2024-04-02|2024-04-03|2024-04-04", "date"),
        ("30-Dec-99|31-Dec-99|03-Jan-00|04-Jan-00", "date"),
        ("2024-01-31|2024-02-29|2024-03-28|2024-04-30", "date"),
        ("01/11/2023|01/12/2023|01/01/2024|01/02/2024", "date"),
        ("2001-03-29|2002-04-14|2003-03-20|2004-05-02", "date"),
        ("2019-W51|2019-W52|2020-W01", "week"),
        ("Nov|Dec|Jan|Feb", "month"),
        ("Thu|Fri|Mon|Tue", "day"),
        ("22|23|0|1", "hour"),
        ("0|1.1|2.9|3.4", "time"),
        ("2024-06-01 08:02|2024-06-02 07:31|2024-06-03 09:15", "time"),
        ("2024-06-01 08:02|2024-06-01 09:31|2024-06-01 10:15|2024-06-01 13:40", "time"),
        ("2024-06-07 09:00|2024-06-07 10:00|2024-06-10 09:00|2024-06-10 10:00", "time"),
        ("21/05/2011,21.00.00|21/05/2011,22.00.00|22/05/2011,21.00.00|22/05/2011,22.00.00", "Date,Time"),
        ("13/08/11,Ash|13/08/11,Elm|20/08/11,Oak|20/08/11,Ash|27/08/11,Elm|27/08/11,Oak", "Date,Host"),
    ],
)
def test_weekends_holidays_nights_and_events_are_no_gaps(times, heading, read):
    assert shape_of(read(dated(times, heading))) == "x" * len(times.split("|"))


def test_years_of_trading_days_need_no_option(read):
    days = (datetime.date(2020, 1, 1) + datetime.timedelta(n) for n in range(1000))
    holidays = {(1, 1), (7, 4), (12, 24), (12, 25), (12, 26)}
    traded = [str(day) for day in days if day.weekday() < 5 and (day.month, day.day) not in holidays]
    assert shape_of(read(dated("|".join(traded), "date"))) == "x" * len(traded)
    del traded[300:310]
    assert shape_of(read(dated("|".join(traded), "date"), gaps="missing")).count("?") == 10


def test_skipped_visits_change_the_likelihood(tmp_path):
    (tmp_path / "visits.csv").write_text(VISITS)
    lesson = {"learning": False, "start": [1, 0], "transition": [[0.9, 0.1], [0.05, 0.95]]}
    lesson["emission"] = [[0.8, 0.2], [0.25, 0.75]]
    traced = xlhmm.trace(lesson, observations=tmp_path / "visits.csv", gaps="missing")
    assert traced.trellises[0].log_likelihood == pytest.approx(-1.7954, abs=5e-5)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("temp\n3.5\n\n4.5\n\n9.1\n9.3\n", {"gaps": "missing"}, "3.5 ? 4.5 ? 9.1 9.3"),
        ("temp\n3.5\n\n4.5\n\n9.1\n9.3\n", {"gaps": "close"}, "3.5 4.5 9.1 9.3"),
        ("3.5\n\n4.5\n\n\n\n9.1\n\n", {"gaps": "missing"}, "3.5 4.5 ? 9.1"),
        ("\n\ntemp\n\n3.5\n4.5\n\n\n", {}, "3.5 4.5"),
        ("3.5\n# checked\n4.5\n9.1", {}, "3.5 4.5 9.1"),
        ("id,day,y\nA,1,5\nA,2,6\nB,1,7\nB,3,8", {"gaps": "missing"}, "5 6 / 7 ? 8"),
        ("id,day 1,day 2,day 4\nA,5,6,7\nB,1,2,3", {"gaps": "missing"}, "5 6 ? 7 / 1 2 ? 3"),
        ("place,2001,2002,2004\nOslo,5,6,7", {"gaps": "missing"}, "5 6 ? 7"),
        ("day,y\n1,5\n2,6\n9,7", {"keep_order": True}, "5 6 7"),
        ("day,temp\n1,3.5\n2,-999.0\n3,4.5", {"missing": -999}, "3.5 ? 4.5"),
        ("day,temp\n1,3.5\n2,-999\n3,4.5", {"missing": "none"}, "3.5 -999 4.5"),
        ("day,temp\n1,0\n2,M\n3,4.5", {"missing": [0, "M"]}, "? ? 4.5"),
        ("temp\nM\n3.5\n4.5", {"missing": "M"}, "? 3.5 4.5"),
        ("day,price\n1,95\n2,99\n3,97\n4,-9\n5,-20", {}, "95 99 97 -9 -20"),
        (DASH_IS_ZERO, {"column": "Zuwachs", "missing": [".", "-"]}, "? 0.5 ? 0.5"),
        (DASH_IS_ZERO, {"column": "Zuwachs", "missing": [".", "none"]}, "? 0.5 0 0.5"),
        ("day,y\n1,NA\n2,\n3,4.5", {}, "? ? 4.5"),
        ("year mm flow\n1970 1 2.5\n1970 2 3.0*\n1970 3 5.5*", {"column": "flow"}, "2.5 3 5.5"),
        ("year,flow\n1970,2.5 e\n1971,3.0(p)\n1972,5.5†\n1973,4E", {}, "2.5 3 5.5 4"),
        (
            "unit,geo\\time\t2011 \t2012 \t2013 \nPC,XA\t: c\t4.5 b\t3.0 \nPC,XB\t1.5 \t2.5 \t2.0 ",
            {"column": "PC,XA"},
            "? 4.5 3",
        ),
        ("x y\n1.5 7\n2.5 9\n* estimated", {"column": "x"}, "1.5 2.5"),
        ('Report\n""\nflow\n4.5\n""\n3', {}, "4.5 ? 3"),
        ("flow\n---\n4.5\n3", {}, "? 4.5 3"),
        ("flow\n-----\n4.5\n3\n-----", {}, "4.5 3"),
        ("| flow |\n|---|\n| 4.5 |\n| 3 |", {}, "4.5 3"),
        ("day,rate\n,%\n1,3.5\n2,4.5\n3,1\n4,2", {}, "3.5 4.5 1 2"),
        ("3,78\n1,55\n4,80", {"decimal": ","}, "3.78 1.55 4.8"),
        ("3,78\n1,55\n4,80", {"column": 2}, "78 55 80"),
        ("3,78\n1,55\n4,80", {"column": 1}, "3 1 4"),
        ("Mean level\n3,78\n1,55\n4,80", {}, "3.78 1.55 4.8"),
        ("# site,day,temp,wind\n7,20110101,61,25\n7,20110102,73,37", {"column": "temp"}, "61 73"),
        ("# Station 7\n# site temp wind\n7 61 25\n7 73 37", {"column": "temp"}, "61 73"),
        ("#YY temp wind\n11 61 25\n12 73 37", {"column": "YY"}, "11 12"),
        ("Place,2011,2012\nNorth,1,2\nIslands: all,3,4\nSouth: rest,5,6", {"split": "lines"}, "1 2 / 3 4 / 5 6"),
        ("place,y\nIslands: all,1.5\nNorth,2.5\nSouth,1\nSource: Office,2021", {}, "1.5 2.5 1"),
        ("id,x1,x2\nA,5,6\nB,1,2", {"split": "lines"}, "5 6 / 1 2"),
    ],
)
def test_what_is_read(text, options, values, read):
    assert read(text, **options) == values


@pytest.mark.parametrize("mark", ["---", "...", "*****", "*", "—", "_", "/", "…"])
@pytest.mark.parametrize(
    "table",
    [
        "year mm flow\n1970 1 {0}\n1970 2 4.5\n1970 3 {0}\n1970 4 3",
        "year,flow\n1970,{0}\n1971,4.5\n1972,{0}\n1973,3",
        "flow\n{0}\n4.5\n{0}\n3",
    ],
)
def test_a_cell_with_no_letter_or_digit_is_missing(table, mark, read):
    assert read(table.format(mark), column="flow") == "? 4.5 ? 3"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("temp\n3.5\n\n4.5\n9.1", {}, "line 3 is empty.*--gaps missing.*--gaps close.*--split blank"),
        ("temp\n3.5\n####\n4.5\n9.1", {}, "line 3 is empty"),
        ("day,temp\n1,3.5\n2,-999\n3,4.5", {}, "line 3: '-999' may be a code.*--missing -999 .*--missing none"),
        ("day,temp\n1,-3.5\n2,-99.9\n3,4.5", {}, "--missing -99.9 "),
        ("day,temp\n1,3.5\n2,9999\n3,4.5", {}, "--missing 9999 "),
        ("day,temp\n1,3.5\n2,-999\n3,-9999\n4,2", {"missing": -999}, "--missing -9999 "),
        (DASH_IS_ZERO, {"column": "Zuwachs"}, r"line 2: .*kinds of mark \('.', '-'\).*--missing '.' --missing '-'"),
        ("day,y\n1,-\n2,NA\n3,4.5", {}, "kinds of mark.*--missing '-'"),
        ("day,y\n1,2.5\n2,3 k\n3,4.5", {}, "line 3.*'3 k' is not a number"),
        ("3,78\n1,55\n4,80\n2,61", {}, r"\[3,78\] .* \[3 \| 78\].*--decimal ','"),
        (PATIENTS, {"column": "grade"}, "'years' begins again for each 'RECNUM', such as 501, 502.*--by 'RECNUM'"),
        ("plot,day,y\nA,1,5\nA,2,6\nB,1,7\nB,2,8", {}, "again for each 'plot'.*--by 'plot'"),
        ("day,plot,y\n1,A,5\n1,B,6\n2,A,7\n2,B,8", {}, "again for each 'plot'.*--by 'plot'"),
        ("7,0,5.5\n7,4,6\n7,9,2\n3,1,7\n3,5,8", {"column": 3}, "--by '1'"),
        ("id,y\nAnn,5\nANN,6\nBob,1\nBob,2", {}, "line 3: 'ANN' and 'Ann' may be one subject.*--by 'id'"),
        ("flow\n-\n4.5\n3", {}, "line 2: '-' may be a row of units.*--missing -"),
        ("1.5 2.5 ... 3.5", {}, "line 1: ... may stand for items left out"),
        ("PTNUM,age,y\n1,52.1,1\n1,53,2\n2,29.5,1\n2,30.5,3\n3,35.2,1\n3,36,1", {"column": "y"}, "--by 'PTNUM'"),
        ("flow\nabout 4.5\n3.5\n2", {}, "line 2.*'about 4.5' is not a number"),
        ("id,x1,x2\nA,5,6\nB,1,2", {}, "x1, x2 could each be.*--split lines"),
        ("day,y\n1,5\n2,6\n99999,7", {"gaps": "missing"}, "over the limit"),
    ],
)
def test_what_is_asked(text, options, words, read):
    with pytest.raises(xlhmm.InputError, match=f"data.csv.*{words}"):
        read(text, **options)


def test_symbols_may_be_missing_too(read):
    assert read(PATIENTS, GRADES, column="grade", by="RECNUM") == "1 1 3 / 1 2 2 / 1 3"
    assert read("day,grade\n1,NA\n2,2\n3,\n5,-9", GRADES, missing=["NA", "", -9], gaps="missing") == "? 2 ? ? ?"


def test_the_note_counts_the_flags(read, caplog):
    read("year,flow\n1970,2.5\n1971,3.0*\n1972,5.5*")
    assert "passed over 2 flags, as in '3.0*'" in caplog.text


def test_an_xls_that_holds_a_zip():
    lesson = xlhmm.load_lesson(LEVELS, observations=Path(__file__).with_name("with-theme.xls"))
    assert lesson.words == ("4.5", "3", "5.5")


def test_an_empty_row_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["temp"], [3.5], [], [4.5], [2]):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    lesson = xlhmm.load_lesson(LEVELS, observations=tmp_path / "data.xlsx", gaps="missing")
    assert lesson.words == ("3.5", "?", "4.5", "2")


def test_tags_before_their_words_are_asked_about(tmp_path):
    (tmp_path / "corpus.tsv").write_text("DET\tThe\nNOUN\tcat\nVERB\truns\n\nDET\tA\nNOUN\tdog\n")
    with pytest.raises(xlhmm.InputError, match=r"corpus.tsv: its first column, which begins 'DET'.*--tag-column 1"):
        read_corpus(tmp_path / "corpus.tsv")
    assert read_corpus(tmp_path / "corpus.tsv", tag_column=1)[1] == (("A", "DET"), ("dog", "NOUN"))


def test_a_code_page_serves_the_files_that_a_lesson_names(tmp_path):
    (tmp_path / "moves.csv").write_bytes("state,été,hiver\nété,0.9,0.1\nhiver,0.2,0.8".encode("cp1252"))
    (tmp_path / "lesson.toml").write_text('transition = "moves.csv"\nobservations = "hiver"')
    with pytest.raises(xlhmm.InputError, match=r"moves.csv.*line 1 is not Unicode text.*--encoding"):
        xlhmm.load_lesson(tmp_path / "lesson.toml")
    copy = xlhmm.new(tmp_path / "copy.toml", tmp_path / "lesson.toml", encoding="cp1252")
    assert xlhmm.load_lesson(copy).states == ("été", "hiver")


def test_a_lesson_says_how_to_read_its_own_file(tmp_path):
    (tmp_path / "data.csv").write_bytes("day,°C\n1,3.5\n2,-999\n4,4.5".encode("cp1252"))
    keys = 'observations = "data.csv"\nmissing = -999\ngaps = "missing"\nencoding = "cp1252"\n'
    (tmp_path / "lesson.toml").write_text(keys + 'family = "gaussian"\nstates = 1\nknown_states = "0 0 0 0"')
    assert xlhmm.load_lesson(tmp_path / "lesson.toml").words == ("3.5", "?", "?", "4.5")
    assert xlhmm.load_lesson(tmp_path / "lesson.toml", missing="none").words == ("3.5", "-999", "?", "4.5")
    with pytest.raises(xlhmm.InputError, match=r"gaps says how to read the data file .* there is none"):
        xlhmm.load_lesson(LEVELS | {"observations": "1 2", "gaps": "close"})


def test_the_options_on_the_command_line(tmp_path):
    (tmp_path / "data.csv").write_text("day,cones\n1,2\n2,-9\n4,NA\n5,3")
    options = "--missing", "-9", "--missing", "NA", "--gaps", "missing"
    result = run("trace", "--iterations", "0", "--csv", "--observations", "data.csv", *options, cwd=tmp_path)
    assert [line.split(",")[2] for line in result.stdout.splitlines()[1:]] == ["2", "?", "?", "?", "3"]
