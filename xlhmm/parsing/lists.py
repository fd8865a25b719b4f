"""A list or a matrix as Python, numpy, R, MATLAB or JSON prints it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from xlhmm import limits
from xlhmm.messages import InputError, quoted
from xlhmm.parsing.numbers import POINT, read_number
from xlhmm.parsing.rows import Row

_OPENING = r"(?:[A-Za-z_][\w.]*+)?\(|[\[{]"
_START = re.compile(rf"\s*+(?:[A-Za-z_][\w.]*+ *+(?:=|<-|:)\s*+)?(?=(?P<opening>{_OPENING}))")
_TOKEN = re.compile(
    r"(?P<line>\n)|(?P<option>\b(?:dtype|shape|device) ?= ?(?:\([^()]*+\)|[^,)\n]*+))"
    rf"""|(?P<open>{_OPENING})|(?P<close>[\])}}])|(?P<key>:)|(?P<text>"[^"\n]*+"|'[^'\n]*+')"""
    r"|(?P<comma>,)|(?P<row>;)|(?P<word>[^\s,;:()\[\]{}]+)"
)
_R_POSITION = re.compile(r"(?m)^ *+\[([0-9]++)\] |^(?:\[\[[0-9]++\]\]|\$\S++|Levels: .*+) *+$")
_R_PREAMBLE = re.compile(r"(?m)^(?:> .*+|Time Series:|(?:Start|End|Frequency) = .*+) *+$")
_MATLAB_PART = re.compile(r"(?m)^ *+Columns? [0-9]++(?: (?:through|and) [0-9]++)?:? *+$")
_MATLAB_PRINT = re.compile(r"\s*+(?:>>.*+\s*+)?[A-Za-z_]\w*+ =[ ]*+(?:\s++1\.0+(e[-+][0-9]++) \*)?(?=\n)")
_DEEPEST = 8


@dataclass
class ListItem:
    """A word, or brackets with their items."""

    line: int
    word: str = ""
    bracket: str = ""
    key: str = ""
    items: list["ListItem"] = field(default_factory=list)
    row: int = 0
    """How many semicolons stand before it. In MATLAB each begins a row."""

    def rows(self, by_line: bool = False) -> list[Row]:
        """A row for each item, or for each run of words between MATLAB's semicolons, or `by_line` on each line."""
        items = self.items if self.bracket else [self]
        groups = [item.items if item.bracket else [item] for item in items]
        if not any(item.bracket for item in items) and (by_line or items[0].row != items[-1].row):
            groups = [list(run) for _, run in groupby(items, lambda item: (item.row, by_line and item.line))]
        if deep := next((item for group in groups for item in group if item.bracket), None):
            raise InputError(f"line {deep.line}: the lists are nested too deeply; give a list of lists")
        return [Row(group[0].line, [item.word for item in group], len(group)) for group in groups]


def read_list(text: str) -> ListItem | None:
    """The list that is the whole text, without brackets round a single item. None if the text is something else."""
    if re.match(r"\s*+((\[\[1\]\]|\$\S++)\s++)?\[1\] ", plain := _R_PREAMBLE.sub("", text)):
        text = _R_POSITION.sub(lambda match: "][" if match[1] == "1" else "", plain).replace("]", "", 1) + "]"
    start = _START.match(text)
    first_line = text.lstrip()[:100].partition("\n")[0]
    if not start or "[,1]" in first_line or ("," not in first_line and read_number(first_line, POINT) is not None):
        return None  # R's matrix is a table, and (0.25) is a debit
    limits.at_most(limits.DATA_CELLS, sum(map(text.count, ",:[](){}")), "commas and brackets", "use fewer steps")
    whole = _parse(text.rstrip().removesuffix(";").removesuffix("'"), start.end())
    return whole and _unwrapped(whole)


def _tokens(text: str, start: int) -> Iterator[tuple[int, str, str]]:
    line, before = text.count("\n", 0, start) + 1, ""
    for count, match in enumerate(_TOKEN.finditer(text, start)):
        limits.at_most(limits.DATA_CELLS, count, "items", "use fewer steps")
        kind, token = match.lastgroup or "", match[0]
        if kind == "line":
            line += 1
            continue
        if kind == before == "comma":
            yield line, "word", ""
        elif kind == "text":
            yield line, "word", token[1:-1].strip()
        elif kind == "word":
            yield line, kind, token[:-1] if re.fullmatch(r"[0-9]+[L.]", token) else token  # R's 2L, numpy's 2.
        elif kind not in ("comma", "option"):
            yield line, kind, token
        before = kind


def _parse(text: str, start: int) -> ListItem | None:
    """None where there are words outside the brackets, as under the title `[Draft]`."""
    stack, key, row = [ListItem(1, bracket="[")], "", 0
    for line, kind, token in _tokens(text, start):
        items = stack[-1].items
        if kind != "open" and len(stack) == 1:
            return None
        if token in ("...", "…"):
            raise InputError(f"line {line}: {token} stands for items left out; print the whole list, with .tolist()")
        if kind == "close":
            if not stack.pop().items and stack[-1].bracket != "{":
                raise InputError(f"line {line}: an empty list holds no observation")
        elif kind == "row":
            row += 1
        elif kind == "key":
            key = items.pop().word if items and stack[-1].bracket == "{" else ""
        elif kind == "open":
            items.append(ListItem(line, bracket=token, key=key))
            stack.append(items[-1])
            limits.at_most(_DEEPEST, len(stack) - 1, "nested brackets", "give a list of lists")
        else:
            items.append(ListItem(line, token, key=key, row=row))
    if len(stack) > 1:
        raise InputError(f"line {stack[-1].line}: {quoted(stack[-1].bracket)} is never closed; copy the whole list")
    return stack[0]


def _unwrapped(node: ListItem) -> ListItem:
    """Without brackets round one item, as in `array([2, 3])`, `np.int64(2)` and hmmlearn's `[[2], [3]]`."""
    node.items = [_unwrapped(item) for item in node.items]
    if len(node.items) == 1 and node.bracket != "{":
        node.items[0].key = node.key
        return node.items[0]
    return node


def without_matlab_layout(text: str) -> str:
    """A matrix that MATLAB printed in parts, or with a common factor, as plain rows. Other text is unchanged."""
    printed = _MATLAB_PRINT.match(text)
    if not printed and not _MATLAB_PART.search(text):
        return text
    top, power = (printed.end(), printed[1] or "") if printed else (0, "")
    parts = [part.strip().split("\n") for part in _MATLAB_PART.split(text[top:]) if part.strip()]
    if len(set(map(len, parts))) > 1:
        raise InputError("its parts under `Columns` have unequal numbers of rows; copy all that MATLAB printed")
    joined = "\n".join(" ".join(pieces) for pieces in zip(*parts, strict=True))
    return "\n" * (text.count("\n", 0, top) + 1) + re.sub(r"(?<=[0-9])(?!\S)", power, joined)
