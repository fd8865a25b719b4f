"""`--observations`: headers, subjects, sequences to a row, printed lists and other spreadsheets."""

import subprocess
import zipfile

import openpyxl
import pytest
from helpers import lesson_of, needs_libreoffice
from test_data_files import ONE, read

import xlhmm
from xlhmm.spreadsheet.engines.by_libreoffice import find_libreoffice

TWO = ["2 3 3", "1 2"]
LINES = {"split": "lines"}


def lesson_with(*symbols):
    return lesson_of(observations=[symbols[0]], emission={s: dict.fromkeys(symbols, 1 / len(symbols)) for s in "CH"})


@pytest.mark.parametrize("bad", ["NA", "", "4", "2.5", "two", "lots", "x", "-", "#DIV/0!", "not recorded", "4E+00"])
@pytest.mark.parametrize(
    "table",
    [
        "date,cones\n2024-06-01,{}\n2024-06-02,3\n2024-06-03,1",
        "day,cones\nMon,{}\nTue,3\nWed,1",
        "when,eaten\nMon,{}\nTue,3\nWed,1",
        "who,eaten\nann,{}\nbob,3\ncat,1",
        "Tag;Kugeln\n1;{}\n2;3\n3;1\n4;2",
        "cones,weather\n{},hot\n3,hot\n1,cold",
        "id,time,obs\nA,1,{}\nA,2,3\nB,1,1",
        "id,t1,t2,t3\nA,{},2,3\nB,1,1,2",
        "My diary\n2024-06-01,{}\n2024-06-02,3\n2024-06-03,1",
        "\nMon,{}\nTue,3\nWed,1",
        "day,1,2,3,4\ncones,{},3,3,1",
    ],
)
def test_a_bad_first_row_is_refused_and_never_dropped(table, bad, tmp_path):
    with pytest.raises(xlhmm.InputError, match=r"data.txt: line 2\b"):
        read(table.format(bad), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "date,cones\n2024-06-01,2E+00\n2024-06-02,3E+00\n2024-06-03,3.00E+00\n2024-06-04,1e+00",
        "day;cones\n1;2,00E+00\n2;3,00E+00\n3;3,00E+00\n4;1,00E+00",
        "day,cones\n(no),(scoops)\n1,2\n2,3\n3,3\n4,1",
        "Name,Ann\nDate,2002-07-01\n\nday,cones\n1,2\n2,3\n3,3\n4,1",
        "My diary\nscoops\n2\n3\n3\n1",
        "Cones eaten by day\n2 3 3 1",
        "[Draft]\nday,cones\n1,2\n2,3\n3,3\n4,1",
        "day,cones,notes\n1,2\n2,3,rain\n3,3\n4,1",
        "day,cones\n1,2\n2,3\nday,cones\n3,3\n4,1",
        "cones,day\n2,1\n3,2\n3,3\n1,4\n9,Total",
        "who,cones\nAnn,2\nBob,3\nCat,3\nMax,1",
        "id,cones\n1,2\n2,3\n3,3\n4,1",
        "X,eaten\n1,2\n2,3\n3,3\n4,1",
        '"day" "cones"\n"1" 1 2\n"2" 2 3\n"3" 3 3\n"4" 4 1',
        "   day  cones\n0    1      2\n1    2      3\n2    3      3\n3    4      1",
        "| day | cones |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 3 |\n| 4 | 1 |",
        "SeqNumber,Obs1,Obs2,Obs3,Obs4\n1,2,3,3,1",
        "id,a,b,c,d\n1,2,3,3,1",
        "Mon,Tue,Wed,Thu\n2,3,3,1",
        "Obs4,Obs3,Obs2,Obs1,id\n1,3,3,2,1",
        "day,sky,cones\n,,-\n1,hot,2\n2,hot,3\n3,hot,3\n4,cold,1",
        "cones\n２\n３\n３\n１",
        "// exported\n[2, 3, 3, 1]",
        "[2, 3, 3, 1]\n",
        "(2, 3, 3, 1)",
        "[2 3\n 3 1]",
        "[2. 3. 3. 1.]",
        "['2', '3', '3', '1']",
        "obs = np.array([2, 3, 3, 1], dtype=np.int32)",
        "[np.int64(2), np.int64(3), np.int64(3), np.int64(1)]",
        "[[2]\n [3]\n [3]\n [1]]",
        "[[2, 3, 3, 1]]",
        "[(1, 2), (2, 3), (3, 3), (4, 1)]",
        "x <- c(2L, 3L, 3L, 1L)",
        "[1] 2 3 3\n[4] 1\nLevels: 1 2 3",
        '{"day": [1, 2, 3, 4], "cones": [2, 3, 3, 1]}',
        '[{"day": 1, "cones": 2}, {"day": 2, "cones": 3}, {"day": 3, "cones": 3}, {"day": 4, "cones": 1}]',
    ],
)
def test_one_sequence(text, tmp_path):
    assert read(text, tmp_path) == ONE


@pytest.mark.parametrize("options", [{}, LINES])
@pytest.mark.parametrize("padding", ["0", "NA", "", "nan", "-1", "0.0", "-"])
@pytest.mark.parametrize(
    "table",
    [
        "SeqNumber,Obs1,Obs2,Obs3\n1,2,3,3\n2,1,2,{}",
        "subject,age,t1,t2,t3,total\nann,3,2,3,3,8\nbob,2,1,2,{},3",
        "id,1,2,3\n1,2,3,3\n2,1,2,{}",
        "name,Mon,Tue,Wed\nann,2,3,3\nbob,1,2,{}",
        ",0,1,2\n0,2,3,3\n1,1,2,{}",
        "day 1,day 2,day 3\n2,3,3\n1,2,{}",
    ],
)
def test_a_sequence_to_a_row_with_padding(table, padding, options, tmp_path, caplog):
    assert read(table.format(padding), tmp_path, **options) == TWO
    assert "as padding" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "sequences"),
    [
        ("A1,A2,A3\n1,2,3\n2,3,1", LINES, ["1 2 3", "2 3 1"]),
        ("id,first,second,third\n1,2,3,3\n2,1,2,0", LINES, TWO),
        ("2,3,3\n1,2,0", {}, TWO),
        ("Cones per day\n2 3 3\n1 1 2", {}, ["2 3 3", "1 1 2"]),
        ("id,sequence\n1,2 3 3\n2,1 2", {}, TWO),
        ("[[2, 3, 3], [1, 2]]", {}, TWO),
        ("[[2 3 3]\n [1 2 0]]", {}, TWO),
        ("[2, 3, 3]\n[1, 2]", {}, TWO),
        ("list(c(2, 3, 3), c(1, 2))", {}, TWO),
        ("[[1]]\n[1] 2 3 3\n\n[[2]]\n[1] 1 2\n", {}, TWO),
        ('{"sequences": ["2 3 3", "1 2"]}', {}, TWO),
        ("[[2, 3], [3, 1]]", {"split": "none"}, ONE),
        ("id,cones\nA,2\n,3\n,3\nB,1\n,2", {}, TWO),
        ("id,time,cones\n1,1,2\n2,1,1\n1,2,3\n2,2,2\n1,3,3", {}, TWO),
        ("subject,trial,eaten\n1,1,2\n1,2,3\n1,3,3\n2,1,1\n2,2,2", {}, TWO),
        ("id,cones\nA,2\nA,3\nB,3\nB,1", {"split": "none"}, ONE),
    ],
)
def test_several_sequences(text, options, sequences, tmp_path):
    assert read(text, tmp_path, **options) == sequences


@pytest.mark.parametrize("heading", ["id", "ID", "Subject", "participant_id", "PatientID", "animal", "name", "track"])
@pytest.mark.parametrize("names", ["AB", "12"])
def test_each_subject_is_a_sequence(heading, names, tmp_path, caplog):
    text = "{0},time,eaten\n{1},1,2\n{1},2,3\n{1},3,3\n{2},1,1\n{2},2,2".format(heading, *names)
    assert read(text, tmp_path) == TWO
    assert f"each {heading!r} as a sequence" in caplog.text


def test_a_column_that_may_be_of_subjects_is_named(tmp_path, caplog):
    assert read("Kind,cones\nA,2\nA,3\nB,3\nB,1", tmp_path) == ONE
    assert "joined the rows of every 'Kind'" in caplog.text


def test_the_notice_names_the_row_of_a_turned_table(tmp_path, caplog):
    assert read("day,1,2,3,4\ncones,2,3,3,1\nweather,H,H,H,C", tmp_path) == ONE
    assert "read the row 'cones'" in caplog.text
    assert "heading" not in caplog.text


@pytest.mark.parametrize("text", ["sequence,label\nACG,x\nGG,y", "name,seq,length\na,ACG,3\nb,GG,2", '["ACG", "GG"]'])
def test_a_whole_sequence_in_each_cell(text, tmp_path):
    assert read(text, tmp_path, "dna") == ["A C G", "G G"]


def test_a_first_sentence_with_unknown_words_is_no_title(tmp_path):
    with pytest.raises(xlhmm.InputError, match=r"line 1, step 1 .*'the'"):
        read("the big flies\ntime flies", tmp_path, "fruit-flies")


def test_a_symbol_is_never_padding(tmp_path):
    assert read("id,t1,t2,t3\nA,1,0,0\nB,0,1,NA", tmp_path, lesson_with("0", "1")) == ["1 0 0", "0 1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A1,A2,A3\n1,2,3\n2,3,1", "A1, A2, A3 .* --split lines"),
        ("day,obs1,obs2\n1,2,3\n2,3,1\n3,1,1", "obs1, obs2 .* --column"),
        ("day,eaten\n1,7\n2,8\n3,9", r"line 2: no column plainly holds the symbols .*\(eaten begins 7 8\)"),
        ("Tag,Kugeln\n1,7\n2,8\n3,9", "Tag, Kugeln .* --column"),
        ("cones,wind\n7,1\n8,1\n2,3", "line 2, step 1: unknown symbol '7'"),
        ("cones\nlots\n3\n1", "line 2, step 1: unknown symbol 'lots'"),
        ("id,t1,t2,t3\nA,2,0,3\nB,1,1,1", "line 2, step 2 of sequence 1: unknown symbol '0'"),
        ("id,t1,t2,t3\nA,1,1,1\nB,0,0,0", "line 3: the row holds no observation"),
        ("[2, 3,\n 4]", "line 2, step 3: unknown symbol '4'"),
        ("[2,, 3]", "line 1: the observation is blank"),
        ("[2 3 ... 3 1]", "items left out"),
        ("[2, 3, 3", "never closed"),
        ('cones\n""\n3\n1', "line 2: the observation is blank"),
        ("day,cones\n", "no observation under the heading on line 1"),
        ("[]", "no observation"),
        ("[" * 50, "nested brackets"),
        ("a" + "\u0301\u0316" * 100, "accents"),
        (b"\xd0\xcf\x11\xe0 and no more", "save it as .xlsx"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_refusals(text, words, tmp_path):
    with pytest.raises(xlhmm.InputError, match=f"data.txt: .*{words}"):
        read(text, tmp_path)


def saved(tmp_path, *rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(tmp_path / "data.xlsx")
    return tmp_path / "data.xlsx"


def test_what_a_spreadsheet_does_to_words(tmp_path):
    broken = saved(tmp_path, ["ball"], ["Blue_x000D_\n"], ["Red"])
    assert read(broken.read_bytes(), tmp_path, "urns") == ["Blue Red"]
    truths = saved(tmp_path, ["day", "rain"], [1, True], [2, False])
    assert read(truths.read_bytes(), tmp_path, lesson_with("True", "False")) == ["True False"]
    assert read("rain\nTRUE\nFALSE", tmp_path, lesson_with("True", "False")) == ["True False"]


@needs_libreoffice
@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_other_spreadsheets_as_libreoffice_saves_them(suffix, tmp_path):
    source = saved(tmp_path, ["My diary"], [], [None, "day", "cones"], *([None, *p] for p in enumerate([2, 3, 3, 1])))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [find_libreoffice(), profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert read(source.with_suffix(f".{suffix}").read_bytes(), tmp_path) == ONE


@pytest.mark.parametrize(
    ("row", "cell"),
    [
        ('table:number-rows-repeated="1000000"', 'table:number-columns-repeated="90"'),
        ('table:number-rows-repeated="500000"', ""),
        ("", 'calcext:value-type="error"'),
    ],
)
def test_an_ods_that_is_vast_or_shows_an_error_is_refused(row, cell, tmp_path):
    def ods(row, cell):
        with zipfile.ZipFile(tmp_path / "data.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr(
                "content.xml",
                f'<office:spreadsheet><table:table table:name="Data"><table:table-row {row}><table:table-cell {cell} '
                'office:value-type="float" office:value="2"/></table:table-row></table:table></office:spreadsheet>',
            )
        return (tmp_path / "data.ods").read_bytes()

    assert read(ods("", ""), tmp_path) == ["2"]
    with pytest.raises(xlhmm.InputError, match=r"save .* as \.xlsx"):
        read(ods(row, cell), tmp_path)
