"""Reading a class list, and finding whose a file is."""

import pytest
from helpers import run

import xlhmm
from xlhmm.grading.course.owners import Owners
from xlhmm.reading.roster import read_roster

SPANISH = 'Nombre,Apellido(s),"Número de ID","Dirección de correo"\nAnn,Lee,1,a@example.org\nBo,Roy,2,b@example.org'
POLISH = "Imię,Nazwisko,Indeks\nAnn,Lee,1\nBo,Roy,2"


@pytest.fixture
def read(tmp_path):
    def roster(text, names=None):
        (tmp_path / "class.csv").write_text(text, encoding="utf-16")
        return read_roster(tmp_path / "class.csv", names)

    return roster


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee\nBo Roy\n",
        "Class of 2027\n\nid;Name\n1;Ann Lee\n2;Bo Roy",
        "name\nAnn Lee\n\nBo  Roy",
        "Ann Lee,a@x.org\nBo Roy,b@x.org",
        "Class of 2027\n\nAnn Lee\nBo Roy",
        "1,Ann Lee\n2,Bo Roy",
        "Last,First\nLee,Ann\nRoy,Bo",
        "Nachname;Vorname;Gruppe\nLee;Ann;A\nRoy;Bo;A",
        "Name;Vorname;Matrikelnummer\nLee;Ann;1\nRoy;Bo;2",
        "First Name,Last Name,SID,Email,Role\nAnn,Lee,900,ann@example.edu,Student\nBo,Roy,901,bo@example.edu,Student",
        '"First name","Last name","ID number",Groups\nAnn,Lee,1,"A, B"\nBo,Roy,2,B',
        "Student,ID,Quiz\n,,Manual Posting\n  Points Possible,,10\nAnn Lee,1,7\nBo Roy,2,\nTest Student,3,0",
        "| name | group |\n|---|---|\n| Ann Lee | A |\n| Bo Roy | B |",
        SPANISH,
    ],
)
def test_rosters_as_they_are_saved(text, read):
    assert list(read(text).students) == ["Ann Lee", "Bo Roy"]


@pytest.mark.parametrize("text", ["Lee, Ann\nRoy, Bo", 'name\n"Lee, Ann"\n"Roy, Bo"', "name\nLee, Ann\nRoy, Bo"])
def test_a_comma_within_a_name(text, read):
    assert list(read(text).students) == ["Lee, Ann", "Roy, Bo"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (POLISH, "Imię,Nazwisko"),
        (POLISH, "1,2"),
        ("Name;Voornaam\nLee;Ann\nRoy;Bo", ["voornaam", "name"]),
        ("A,Lee,Ann\nB,Roy,Bo", "3,2"),
        ("Teilnehmer\nAnn Lee\nBo Roy", "Teilnehmer"),
    ],
)
def test_an_unclear_roster_asks_for_the_columns_of_names(text, names, read):
    with pytest.raises(xlhmm.InputError, match=r"line 1: .*--names"):
        read(text)
    assert list(read(text, names).students) == ["Ann Lee", "Bo Roy"]


@pytest.mark.parametrize(
    ("text", "names", "words"),
    [
        ("", None, "no names"),
        ("Ann\nann", None, "line 2: 'ann' is on line 1"),
        ("../", None, "no name"),
        ("id,Last name,First name\n", None, "no names under the heading on line 1"),
        ("Group,Contact\nA,one@example.org\nB,two@example.org", None, "none of 'Group', 'Contact' is plainly a name"),
        (POLISH, "Vorname", "it has no 'Vorname'; line 1 has 'Imię'"),
        (POLISH, "9", "it has no '9'"),
    ],
)
def test_a_bad_roster_builds_nothing(text, names, words, tmp_path):
    (tmp_path / "class.txt").write_text(text, encoding="utf-8")
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.build_roster("urns", tmp_path / "class.txt", tmp_path / "week", names=names)
    assert not (tmp_path / "week").exists()


def test_a_roster_of_addresses(read):
    assert list(read("Section,E-mail\nA,one@example.org\nB,two@example.org").students) == [
        "one@example.org",
        "two@example.org",
    ]


def test_a_name_that_the_locale_cannot_spell_gets_a_message(tmp_path):
    (tmp_path / "class.csv").write_text("name\nZoë Park\nAnn Lee\n", encoding="utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = run("build", "urns", "--roster", "class.csv", cwd=tmp_path, **locale)
    assert (result.returncode, "set LC_ALL=C.UTF-8" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("path", "owner"),
    [
        ("Ann-Lee.xlsx", "Ann Lee"),
        ("raybob_12_902_Lee-Ann.xlsx", "Bob Ray"),
        ("raybob_LATE_12_902_Ann-Lee-1.xlsx", "Bob Ray"),
        ("rayrobert_12_902_Ann-Lee.xlsx", "Bob Ray"),
        ("delacruzmaria_77_903_answers.xlsx", "María de la Cruz"),
        ("Bob Ray_502_assignsubmission_file/Ann-Lee.xlsx", "Bob Ray"),
        ("Bob Ray_502_assignsubmission_file_Ann-Lee.xlsx", "Bob Ray"),
        ("Bob Ray_502_assignsubmission_file/leeann_11_901_a.xlsx", "Bob Ray"),
        ("4711-815 - Bob Ray - Jan 2, 2027 926 PM/Ann-Lee.xlsx", "Bob Ray"),
        ("Midterm_bray_attempt_2027-01-02-10-00-00_Ann-Lee.xlsx", "Bob Ray"),
        ("Bob Ray/Ann-Lee.xlsx", "Bob Ray"),
        ("week 1/bray.xlsx", "Bob Ray"),
        ("Nguyễn Văn Hưng.csv", "Nguyễn Văn Hưng"),
        ("midterm.xlsx", ""),
    ],
)
def test_a_course_sites_naming_decides_whose_a_file_is(path, owner, read):
    names = [
        "Ann Lee,11,al@x.org",
        "Bob Ray,12,bray@x.org",
        "María de la Cruz,13,",
        "Nguyễn Văn Hùng,14,",
        "Nguyễn Văn Hưng,15,",
    ]
    assert Owners(read("\n".join(["name,id,email", *names]))).of(path.split("/")) == owner


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,id\nWei Wang,504\nWei Wang 2,505\nAnn Lee,506", None),
        ("name,id\nWei Wang,Participant 504\nWei Wang,Participant 505\nAnn Lee,Participant 506", "name,id"),
    ],
)
def test_namesakes_are_told_apart_by_their_ids_or_else_by_their_own_files(text, names, read):
    roster = read(text, names)
    owners, (first, second, ann) = Owners(roster), roster.students
    assert [owners.of([f"Wei Wang_{n}_assignsubmission_file"], first) for n in (504, 505)] == [first, second]
    assert [owners.of(["wangwei_7_901_a.xlsx"], maker) for maker in (first, second, ann)] == [first, second, ""]
    assert [owners.of([name]) for name in ("leeann_101_9001", "1-2 - Ann Lee - Jan 2", "wangwei_505")] == [
        ann,
        ann,
        second,
    ]


def test_a_stranger_is_not_taken_for_the_student_whose_file_they_hand_in(read):
    with pytest.raises(xlhmm.InputError, match="handed in by 'foxcy', who is not on the roster"):
        Owners(read("Ann Lee")).of(["foxcy_13_903_Ann-Lee.xlsx"])
