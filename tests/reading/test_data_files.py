"""`--observations`: data as people really save it."""

import openpyxl
import pytest

import xlhmm

ONE = ["2 3 3 1"]


def read(content, tmp_path, lesson="icecream", **options):
    path = tmp_path / "data.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    found = xlhmm.load_lesson(lesson, observations=path, **options)
    return [" ".join(found.words[span.start : span.stop]) for span in found.spans]


@pytest.mark.parametrize(
    "text",
    [
        "2 3 3 1",
        "2,3,3,1\n",
        "2, 3, 3, 1,",
        "2;3;3;1",
        "2\t3\t3\t1",
        "2331",
        "2\n3\n3\n1",
        "2\r3\r3\r1\r",
        "cones\n\n2\n\n3\n\n3\n\n1\n\n",
        "Scoops eaten\n2.0\n3.0\n3.00\n1.0",
        "My diary of 2002\n2 3 3 1",
        "# a comment\n2 3 3 1",
        "day,cones\n1,2\n2,3\n3,3\n4,1",
        "cones,day\n2,1\n3,2\n3,3\n1,4",
        "1,2\n2,3\n3,3\n4,1",
        "0 2\n1 3\n2 3\n3 1",
        ",eaten\n0,2\n1,3\n2,3\n3,1",
        ",0\n0,2\n1,3\n2,3\n3,1",
        'Summer, 2002,\n,\n"Day","Ice creams"\n"1","2"\n2,3\n,\n3,3\n4,1',
        "sep=;\nTag;Kugeln\n1;2,0\n2;3,0\n3;3,0\n4;1,0",
        "date\tn\n2002-07-01\t2\n2002-07-02\t3\n2002-07-03\t3\n2002-07-04\t1",
        "day,weather,eaten\n1,hot,2\n2,hot,3\n3,hot,3\n4,cold,1",
        ",day,cones\n,1,2\n,2,3\n,3,3\n,4,1",
        "day,1,2,3,4\ncones,2,3,3,1",
        "cones: 2 3 3 1",
        "day,cones\n1,2\n2,3\n3,3\n4,1\nTotal,9\nMedian,3",
        "2.000000000000000000e+00\n3.000000000000000000e+00\n3.000000000000000000e+00\n1.000000000000000000e+00",
        "who,cones\n#1,2\n#1,3\n#2,3\n#3,1",
        "```csv\nday,cones\n1,2\n2,3\n3,3\n4,1\n```",
    ],
)
def test_one_sequence_in_many_shapes(text, tmp_path):
    assert read(text, tmp_path) == ONE


DIARY = "Journée;glaces\r\n1;2\r\n2;3\r\n3;3\r\n4;1\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_needs_no_option(encoding, tmp_path):
    assert read(DIARY.encode(encoding), tmp_path) == ONE


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac-roman", "utf-16-le", "utf-32"])
def test_any_other_encoding_must_be_named(encoding, tmp_path):
    with pytest.raises(xlhmm.InputError, match=r"--encoding, such as cp1252.*save it as UTF-8"):
        read(DIARY.encode(encoding), tmp_path)
    assert read(DIARY.encode(encoding), tmp_path, encoding=encoding) == ONE


def test_a_code_page_leaves_a_unicode_lesson_alone(tmp_path):
    text = 'symbols = ["да", "нет"]\ntransition = [[1]]\nemission = [[0.5, 0.5]]\n'
    for encoding in ("utf-8", "cp1251"):
        (tmp_path / "lesson.toml").write_text(text, encoding=encoding)
        assert read("да\nнет\n".encode("cp1251"), tmp_path, tmp_path / "lesson.toml", encoding="cp1251") == ["да нет"]


@pytest.mark.parametrize(
    ("text", "options", "sequences"),
    [
        ("2 3 3\n1 ?", {}, ["2 3 3", "1 ?"]),
        ("ann,2,3,3,1\nbob,1,1,2,1", {"split": "lines"}, ["2 3 3 1", "1 1 2 1"]),
        ('"","V1","V2","V3"\n"1",2,3,1\n"2",1,1,2', {"split": "lines"}, ["2 3 1", "1 1 2"]),
        ("233\n112", {}, ["2 3 3", "1 1 2"]),
        ("2 3\n3 1", {"split": "none"}, ONE),
        ("2\n3\n\n3\n1", {"split": "blank"}, ["2 3", "3 1"]),
        ("sequence,day,cones\n1,1,2\n1,2,3\n2,1,3\n2,2,1", {}, ["2 3", "3 1"]),
        ("1,2\n2,3\n3,3", {"split": "lines"}, ["1 2", "2 3", "3 3"]),
        ("1,2\n2,3\n3,3", {"column": "2"}, ["2 3 3"]),
        ("me,you\n1,2\n1,3\n2,3\n1,1", {"column": "you"}, ONE),
    ],
)
def test_several_sequences_and_the_options(text, options, sequences, tmp_path):
    assert read(text, tmp_path, **options) == sequences


def test_fasta_and_words(tmp_path):
    assert read(">one\nACG\ntt\n>two\nGG\n", tmp_path, "dna") == ["A C G T T", "G G"]
    assert read("ACGT", tmp_path, "dna") == ["A C G T"]
    assert read("draw,colour\n1,Red\n2,Blue", tmp_path, "urns") == ["Red Blue"]
    assert read("ball\nRed\nBlue", tmp_path, "urns") == ["Red Blue"]


def test_a_spreadsheet(built, tmp_path):
    workbook = openpyxl.Workbook()
    for row in [
        ["My diary"],
        [],
        [None, "day", "cones"],
        [None, 1, 2.0],
        [None, 2, "3"],
        [],
        [None, 3, 3],
        [None, 4, 1],
    ]:
        workbook.active.append(row)
    workbook.create_sheet("Cover", 0).append(["Exported in 2002"])
    workbook.save(tmp_path / "data.xlsx")
    assert read((tmp_path / "data.xlsx").read_bytes(), tmp_path) == ONE
    assert xlhmm.load_lesson(observations=built(seed=7)).words == xlhmm.load_lesson(seed=7).words


@pytest.mark.parametrize(
    ("text", "lesson", "words"),
    [
        ("1,2\n2,3\n3,3", "icecream", "--column 2 .* --split lines"),
        ("me,you\n1,2\n1,3\n2,3\n1,1", "icecream", "me, you .* --column"),
        ("day,cones\n1,2\n2,4\n3,3", "icecream", "line 3, step 2: unknown symbol '4'"),
        ("day,cones\n1,2\n2,\n3,3", "icecream", r"line 3: .*blank; write \?"),
        ("4\n2\n3", "icecream", "line 1, step 1: unknown symbol '4'"),
        ("2\n33\n3", "icecream", "line 2, step 2: unknown symbol '33'"),
        ("cones\n2\n#N/A\n3", "icecream", r"line 3, step 2: .*Write \?"),
        ("cones,day\n#N/A,1\n2,2\n3,3\n1,4", "icecream", "line 2, step 1"),
        ("NA\n2\n3", "icecream", "line 1, step 1: unknown symbol 'NA'"),
        ("2,,3", "icecream", "step 2: it is blank"),
        ("red\nBlue", "urns", "line 1: .*did you mean 'Red'"),
        ("Green\nBlue", "urns", "--column 'Green'"),
        (">one\nACZT", "dna", "line 2, step 3: unknown symbol 'Z'"),
        ("ACGTZACGT\nACGT", "dna", "line 1, step 5.*unknown symbol 'Z'"),
        ("\n\n", "icecream", "no observation"),
        ("1\n" * 10_001, "icecream", "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_wrong_or_ambiguous_is_named(text, lesson, words, tmp_path):
    with pytest.raises(xlhmm.InputError, match=f"data.txt: .*{words}"):
        read(text, tmp_path, lesson)
