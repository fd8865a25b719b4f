"""A reading accounts for the whole file and puts time in order, or else it asks."""

import pytest
from helpers import run

import xlhmm

REGIMES = {"family": "gaussian", "start": [0.5, 0.5], "transition": [[0.9, 0.1]] * 2, "emission": [[0, 1], [0, 3]]}
TWO_TABLES = (
    "Returns, made up.\n\n,Market,Bills\n200111, 0.4, 0.2\n200112, -0.3, 0.2\n200201, 0.1, 0.1\n\n"
    " Yearly totals: January-December\n,Market,Bills\n 2001, -15, 3.8\n 2002, -22, 1.6\n\nEnd of the report"
)
TRACK = '"ID","step","x","y"\n"a",0.2,700.0,49.0\n"a",4.9,700.2,49.1\n"a",NA,699.8,49.3\n"b",0.1,720.0,50.0'
THOUSANDS = "Jahr;Preis\n2001;987\n2002;1.050\n2003;995"
BIRDS = "when,speed,kind\n2020-05-01,1,Ada\n2020-05-02,2,Ada\n2020-05-01,5,Bo\n2020-05-02,4,Bo"
SHUFFLED = "date,level\n2020-01-02,1\n2020-01-03,2\n2020-01-01,3"
BY_COUNTRY = "Made up\n\nCountry,Code,2003,2002,2001\nPeru,PE,3,2,1\nChad,TD,6,:,4"


@pytest.fixture
def read(tmp_path):
    def read(text, lesson=REGIMES, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        found = xlhmm.load_lesson(lesson, observations=tmp_path / "data.csv", **options)
        return " / ".join(" ".join(found.words[span.start : span.stop]) for span in found.spans)

    return read


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("month,temperature\nJan 2020,13\nFeb 2020,14\nMar 2020,8", {}, "13 14 8"),
        ("Jan 2020,13\nFeb 2020,14\nMar 2020,8", {}, "13 14 8"),
        ("week,cases\nWeek 1,130\nWeek 2,145", {}, "130 145"),
        ("month temp\nJan 2020 12,5\nFeb 2020 14,5", {}, "12.5 14.5"),
        ("year,flow\n1990,4.5\n1991,3.0\n\nSource: a made-up survey", {}, "4.5 3"),
        ("Jahr;Menge\n1990;4\n1991;3\n1992;5\nInsgesamt;12", {}, "4 3 5"),
        ("Missing: -999\nYear,Value\n1990,4\n1991,-999", {}, "4 ?"),
        ("Date,Change\n2022-01-03,$1.25\n2022-01-04,-$0.40", {}, "1.25 -0.4"),
        (
            "waiting and length of a burst\n\n  length waiting\n1 3.5 78\n2 1.9 55",
            {"column": "waiting"},
            "78 55",
        ),
        ("3.5\t78\n1.9\t55\n3.4\t75", {"column": 2}, "78 55 75"),
        ("> Nile\nTime Series:\nStart = 1871\n[1] 1120 1160\n[3]  963", {}, "1120 1160 963"),
        ("x =\n\n 1.0e+03 *\n\n Columns 1 through 2\n\n 1.5 0.25\n\n Column 3\n\n 2.0\n", {}, "1500 250 2000"),
        ("Ann 2 3 3\nBob 1 2", {"split": "lines"}, "2 3 3 / 1 2"),
        ("t,y,sky\n1,4.2,sun\n2,3.3,sun\n3,2.1,sun\n4,1.8,rain", {}, "4.2 3.3 2.1 1.8"),
        ("n\n1 234\n2 345\n987", {}, "1234 2345 987"),
        ("x\n1,5\n2,5\n3,1\n4", {}, "1.5 2.5 3.1 4"),
        ("1,5 2,5 3,1", {}, "1.5 2.5 3.1"),
        ("Month,Jan,Feb,Mar,Total\nSales,1.5,2.5,5,9", {}, "1.5 2.5 5"),
        ("Station,Oslo\nLatitude,59.9\nElevation,94\n\nDate,y\n2020-02-07,4.1\n2020-02-08,2.9", {}, "4.1 2.9"),
        ("date,y\nDec 31,1.5\nJan 1,2.5", {}, "1.5 2.5"),
        ("id,obs\n101,1\n102,3\n101,1\n102,2", {}, "1 1 / 3 2"),
        ("day,y,,,\n1,1.5,,Mean,3\n2,2.5,,SD,1.8\n3,5,,,", {"column": "y"}, "1.5 2.5 5"),
        ("Run A\nday,y\n1,1.5\n2,2.5\n\nRun B\nday,y\n1,3.5\n2,4", {"split": "blank"}, "1.5 2.5 / 3.5 4"),
        (",0\n0,34\n1,39\n2,14", {}, "34 39 14"),
        ("0, very windy, 4.5\n1, sun, 3\n2, late, 2", {"column": 3}, "4.5 3 2"),
        (TWO_TABLES, {"column": "Market"}, "0.4 -0.3 0.1"),
        (TWO_TABLES, {"column": "Market", "table": 2}, "-15 -22"),
        (TRACK, {"column": "step"}, "0.2 4.9 ? / 0.1"),
        (THOUSANDS, {"decimal": ","}, "987 1050 995"),
        (THOUSANDS, {"decimal": "."}, "987 1.05 995"),
        (BIRDS, {"by": "kind"}, "1 2 / 5 4"),
        (BIRDS, {"keep_order": True}, "1 2 5 4"),
        (BIRDS.replace("kind", "individual-local-identifier"), {}, "1 2 / 5 4"),
        (SHUFFLED, {"keep_order": True}, "1 2 3"),
        (BY_COUNTRY, {"column": "Chad"}, "4 ? 6"),
        ("1,5\n2,3\n4,1", {"decimal": ","}, "1.5 2.3 4.1"),
        ("1,5\n2,3\n4,1", {"column": 2}, "5 3 1"),
        ("120 130 140\n150 160 170", {"separator": "none"}, "120130140 150160170"),
    ],
)
def test_what_is_read(text, options, values, read):
    assert read(text, **options) == values


@pytest.mark.parametrize(
    "labels",
    [
        ("2003", "2002", "2001"),
        ('"03/14/2024"', '"03/13/2024"', '"02/28/2024"'),
        ("01.02.2024", "31.01.2024", "30.01.2024"),
        ("1-Jan-00", "31-Dec-99", "30-Dec-99"),
        ('"Feb 1, 2024"', '"Jan 9, 2024"', '"Dec 9, 2023"'),
        ("2024,1", "2023,12", "2023,11"),
        ("2013/14", "2012/13", "2011/12"),
        ("1600007200", "1600003600", "1600000000"),
        ("Week 10", "Week 9", "Week 8"),
    ],
)
def test_dates_that_only_fall_are_put_in_order(labels, read, caplog):
    header = "year,month,level" if labels[0] == "2024,1" else "when,level"
    text = "\n".join([header, *(f"{label},{n}.5" for n, label in enumerate(labels))])
    assert read(text, keep_order=True) == "0.5 1.5 2.5"
    assert "in order" not in caplog.text
    assert read(text, gaps="close") == "2.5 1.5 0.5"
    assert "in order of time" in caplog.text


def test_symbols_have_an_order_too(read):
    assert read("date,cones\n2002-07-03,1\n2002-07-02,3\n2002-07-01,2", "icecream") == "2 3 1"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (THOUSANDS, "line 3: .*'1.050'.* 987, 1.05 with --decimal '.', and 987, 1050 with --decimal ','"),
        (TRACK, "columns step, x, y .*step begins 0.2 4.9.*--column"),
        ("3.5\t78\n1.9\t55\n3.4\t75", "1 begins 3.5 1.9; 2 begins 78 55.*--column"),
        ("1 2.5 3\n4 5.5 6\n7 8.5", "--split none"),
        (BIRDS, "dates begin again for each 'kind'.*--by 'kind'"),
        ("day,ticker,price\n2020-01-01,A,1\n2020-01-01,B,7\n2020-01-02,A,2\n2020-01-02,B,8", "--by 'ticker'"),
        (SHUFFLED, "line 4: time steps back, from '2020-01-03' to '2020-01-01'.*--keep-order"),
        (BY_COUNTRY, "the rows Peru, Chad are each a series; --column"),
        ("1,5\n2,3\n4,1", r"\[1,5\] with --separator 'none', and \[1 \| 5\] with --separator ','"),
        ("name,mean\na,1\nb,2\n\nyear,flow\n2001,5\n2002,6\n2003,7", "line 1 .* line 5 .*--table 1 or --table 2"),
        ("year,cases\n2001,987\n2002,1,234", "line 3 has 3 cells in a table of 2 columns"),
        ("year,flow\n2001,5\nSpring\n2002,6", "line 3: 'Spring' is not like the other rows"),
        ("year,flow\n2001,5\n2002,6\n2003;7", "line 4: '2003;7' is not like the other rows"),
        ('year,flow,note\n2001,5,"open\n2002,6,\n2003,7,', "line 2: a quotation mark is never closed"),
        ("month,y\nJan,1\nFeb,2\nMar,5\nQ1,8\nApr,3", "line 5: 'Q1 8' is not like the other rows"),
        ("year,y\n2001,1\n2002,2\n,3", "line 4: '3' is not like the other rows"),
        ("2020\nmonth,y\nJan,1\nFeb,2\n\n2021\nmonth,z\nJan,3\nFeb,7", "--table 1 or --table 2"),
        ("level\n1.5\n2.5\nhigh", "line 4.*'high' is not a number"),
        ("1O.5\n2.5\n3.5", "line 1.*'1O.5' is not a number"),
    ],
)
def test_what_is_asked(text, words, read):
    with pytest.raises(xlhmm.InputError, match=f"data.csv.*{words}"):
        read(text)


def test_one_short_notice_says_what_was_read(tmp_path):
    (tmp_path / "returns.csv").write_text(TWO_TABLES)
    result = run("trace", "thermometer", "--observations", "returns.csv", "--column", "Market", cwd=tmp_path)
    assert [line for line in result.stderr.splitlines() if "returns.csv" in line] == [
        "Note: returns.csv: read the column 'Market', 3 steps in 1 sequence: 0.4, -0.3, 0.1; "
        "passed over the table on line 9."
    ]


@pytest.mark.parametrize("options", [{"decimal": ";"}, {"table": 0}, {"table": 3}, {"by": "who"}, {"keep_order": 1}])
def test_a_wrong_option_is_named(options, read):
    with pytest.raises(xlhmm.InputError, match="--" + next(iter(options)).replace("_", "-")):
        read(SHUFFLED, **options)


def test_a_long_number_that_crowds_its_neighbour_is_still_its_own_cell(read):
    assert read("   t  value\n1  1   5.23\n2  2 -12.35\n3  3   5.88") == "5.23 -12.35 5.88"
