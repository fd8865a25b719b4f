"""Pieces of formulas that Excel, LibreOffice, Gnumeric, `formulas` and formualizer all read alike.

They disagree on much, so every formula in a workbook keeps to these rules.

- No `MATCH`, `=` or `COUNTIF` on names, which ignore case or read `*` as a wildcard, and `formulas` takes `M1` for a
  date. Use `FIND` in a key such as `0001⟦the⟧0002⟦The⟧` (see `vocabulary`), or `SUMPRODUCT` of comparisons.
- No `ABS`, `EXACT`, `LN` or `ISNUMBER` of a range, which formualizer and Gnumeric do not apply cell by cell. Use a
  helper column, or list the cells.
- No `GEOMEAN`, which by report multiplies in Excel and so underflows, and no `POISSON` or `NORMDIST`, which have no
  logarithm. Write out the logarithms, with `LN` and `GAMMALN`.
- No `SUMPRODUCT(MAX(…))`, an error in Gnumeric. List the terms up to four states, and use an array formula beyond.
- No `SUM` or `MAX` of a range within a recurrence, where LibreOffice 7.4 can miss some of its cells. Use `SUMPRODUCT`,
  or list the cells.
- No `SUMIFS` in thousands of cells, since each takes milliseconds in formualizer. Use `SUMPRODUCT`.
- No formula on the first screen that begins at the last table: with 30 iterations LibreOffice 7.4 recurses too deeply,
  and gives #VALUE!. The status counts the perplexities first.
- No `--`, which `formulas` gets wrong. Use `*1`.
- No `INDEX` with 0, with one index or on one cell, and no `CHOOSE` among more than 30. Use `pick` and `chosen`.
- No `TEXT`, which depends on the locale and is wrong in formualizer. Use `ROUND` and `FIXED`.
- No fixed distance between blocks, which an inserted row or column would break. Measure it with `ROW` or `COLUMN`.
- Nothing volatile: a Lehmer generator for `RAND`, and `INDEX` for `OFFSET` and `INDIRECT`. See `named_elsewhere` for
  the one exception.
"""

import re
from collections.abc import Callable, Sequence

from xlhmm.spreadsheet.areas import Area

ARRAY_MARK = "\1"
"""Anywhere in a draft, makes it an array formula: the only `MAX(range*range)` that Gnumeric computes."""
_CHOICES = 25


def pick(area: Area, row: object, column: object = 1, spelt: str = "") -> str:
    """INDEX, which Gnumeric refuses on a single cell."""
    spelt = spelt or f"{area:rc}"
    return spelt if area.size == 1 else f"INDEX({spelt},{row},{column})"


def greatest(terms: Sequence[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MAX({','.join(terms)})"


def log_of_sum(terms: Sequence[str], best: object) -> str:
    """From the logarithms of the terms. With the greatest taken out, no EXP can overflow, and one of them is 1."""
    return terms[0] if len(terms) == 1 else f"{best}+LN({'+'.join(f'EXP({term}-{best})' for term in terms)})"


def column_sums(area: Area) -> Callable[[int, int], str]:
    """The formula of a row of totals."""
    return lambda _, column: f"SUM({area[:, column]})"


def literal(text: str) -> str:
    """Any text as a string expression. Excel allows 255 UTF-16 units between two quotes."""
    size = 120 if max(text, default="") > "\uffff" else 240
    size //= 2 if text.count('"') > 14 else 1
    pieces = re.split(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)", text)  # the file format would read `_x0041_` as `A`
    parts = [piece[start : start + size] for piece in pieces for start in range(0, len(piece), size)] or [""]
    return "&".join('"' + part.replace('"', '""') + '"' for part in parts)


def in_digits(number: object, digits: int = 4) -> str:
    """A non-negative number as text, to so many significant digits, in any locale."""
    power = f"INT(LOG10({number}))"
    plain = f'ROUND({number},{digits - 1}-{power})&""'
    scientific = f'FIXED({number}/10^{power},2)&"e"&{power}'
    return f'IF({number}<1E-300,"0",IF(AND({number}>=0.0001,{number}<10000),{plain},{scientific}))'


def in_percent(share: object) -> str:
    return f'ROUND(100*{share},1)&"%"'


def chosen(number: object, options: Sequence[object]) -> str:
    """CHOOSE, to which LibreOffice allows only 30 options."""
    if len(options) <= _CHOICES:
        return f"{options[0]}" if len(options) == 1 else f"CHOOSE({number},{','.join(map(str, options))})"
    starts = range(0, len(options), _CHOICES)
    parts = [chosen(f"{number}-{start}" if start else number, options[start : start + _CHOICES]) for start in starts]
    return chosen(f"INT(({number}+{_CHOICES - 1})/{_CHOICES})", parts)


def named_elsewhere(name: str) -> str:
    """A defined name, for a conditional format. In Google Sheets, only INDIRECT lets one look at another sheet."""
    return f'INDIRECT("{name}")'
