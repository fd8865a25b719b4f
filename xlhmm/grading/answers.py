"""Reading the numbers that a student's program printed."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from xlhmm import limits
from xlhmm.files import is_zip, read_bytes, text_of
from xlhmm.grading.headings import (
    Heading,
    find_moments,
    find_parameters,
    is_dots,
    read_heading,
    read_parameter,
    state_numbers,
)
from xlhmm.grading.printed import Printed, read_number
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, counted, listed, quoted
from xlhmm.reading.rows import sheets_of
from xlhmm.workbook.sheets.worksheet import WORKSHEET

TRELLIS = ("alpha", "beta", "posterior")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "  ": "spaces", " ": "spaces"}
_SECTION = re.compile(r"\W*(?:after\s+)?(?:iteration|iter|table|trellis)\W*([0-9]{1,4})(?![0-9])", re.IGNORECASE)
_ABSENT = ("", "-", "–", "na", "n/a", "#n/a")


@dataclass(frozen=True)
class Answer:
    quantity: str
    """One of TRELLIS, or a part of a table."""
    iteration: int
    row: int
    """In a trellis, the step as written; in a table, the row from 0."""
    column: int
    number: Printed
    line: int
    sequence: str = ""


@dataclass
class Answers:
    numbers: list[Answer] = field(default_factory=list)
    logs: dict[str, str] = field(default_factory=dict)
    """What the headings say of each quantity: `log`, `log2` and so on."""
    remarks: list[str] = field(default_factory=list)


def _split(line: str, separator: str) -> list[str]:
    if separator.strip(" ") == "":
        joined = re.sub(r"\b(log(?:10|2)?|ln) (?=\S)", r"\1_", line.strip())
        return re.split(r"\s{2,}" if separator == "  " else r"\s+", joined)
    try:
        cells = next(
            csv.reader([line.strip("| ") if separator == "|" else line], delimiter=separator, skipinitialspace=True)
        )
    except (csv.Error, StopIteration):
        return []
    return [cell.strip() for cell in cells]


@dataclass
class _Reader:
    lesson: Lesson
    separator: str = ""
    headings: list[Heading | None] = field(default_factory=list)
    givens: list[str] = field(default_factory=list)
    """The conditions that head a table printed as a grid."""
    section: int | None = None
    reestimated: bool = False
    """Whether a line has announced the table that follows from the section's trellis."""
    blanks: int = 0
    cells: list[tuple[str, int, int, str, Printed, int, str]] = field(default_factory=list)
    answers: Answers = field(default_factory=Answers)
    passed_over: list[str] = field(default_factory=list)
    meanings: dict[str, Heading | None] = field(default_factory=dict)
    """Each text that has been tried as a heading, which is slow."""

    def line(self, number: int, line: str) -> None:
        cells = _split(line, self.separator) if self.headings else []
        if (
            self.row(number, cells, line)
            or self.moments(number, line)
            or self.assignments(number, line)
            or self.header(line)
            or self.parameters(number, line)
        ):
            return
        if section := _SECTION.match(line):
            self.section, self.reestimated = int(section[1]), False
        elif re.match(r"\W*(re-?estimat|updated|new |m-step)", line, re.IGNORECASE):
            self.reestimated = True
        elif re.search("[0-9]", line):
            self.passed_over.append(str(number))

    def assignments(self, number: int, line: str) -> bool:
        """`t=1 alpha(C)=0.1 alpha(H)=0.1`: a header and a row in one."""
        pairs = re.findall(r"(?<![^\s=:,;])([^\s=:,;]++)\s*+[=:]\s*+([^\s=:,;]+)", line[:20_000])
        if len(pairs) < 2 or find_parameters(line) or not self.header("\t".join(key for key, _ in pairs)):
            return False
        return self.row(number, [value for _, value in pairs], line)

    def meaning(self, cell: str) -> Heading | None:
        if cell not in self.meanings:
            self.meanings[cell] = read_heading(cell, self.lesson)
        return self.meanings[cell]

    def header(self, line: str) -> bool:
        best: list[Heading | None] = []
        chosen, texts = "", []
        if len(line) > 20_000 or not re.search(r"[^\W\d_e]", line):
            return False
        for separator in _SEPARATORS:
            cells = _split(line.lstrip("# "), separator)
            found = [self.meaning(cell) if len(cell) < 200 else None for cell in cells]
            if sum(map(bool, found)) - len(found) / 1000 >= sum(map(bool, best)) - len(best) / 1000:
                best, chosen, texts = found, separator, cells
        kinds = [heading.quantity for heading in best if heading]
        stateless = "state" in kinds or len(self.lesson.states) == 1
        best = [h if h and (h.quantity not in TRELLIS or h.state or stateless) else None for h in best]
        if not any(heading and heading.quantity in TRELLIS for heading in best):
            return False
        if "step" not in kinds:
            if 2 * len(kinds) <= len(best) or any(read_number(text) for text in texts):
                return False
            if texts[0] and not (chosen.isspace() and line[0] == " "):
                raise InputError(f"the headings {listed(texts)} have no `step` among them")
            unheaded = not texts[0]  # the row numbers of pandas and R
            best, texts = [Heading("step"), *best[unheaded:]], ["(row number)", *texts[unheaded:]]
        self.separator, self.headings = chosen, best
        used = [text for text, heading in zip(texts, best, strict=True) if heading]
        ignored = [text for text, heading in zip(texts, best, strict=True) if text and not heading]
        self.answers.remarks.append(f"columns {listed(used)}, between {_SEPARATORS[chosen]}")
        if ignored:
            self.answers.remarks.append(f"ignored {listed(ignored)}")
        self.answers.logs |= {heading.quantity: heading.log for heading in best if heading and heading.log}
        return True

    def row(self, number: int, cells: list[str], line: str) -> bool:
        if self.separator.isspace() and self.separator != "\t" and len(cells) == len(self.headings) + 1:
            cells = cells[1:] if re.fullmatch("[0-9]+", cells[0]) and self.indexed(cells) else cells
        keys = {h.quantity: cell for h, cell in reversed(list(zip(self.headings, cells, strict=False))) if h}
        step = _whole(keys.get("step", ""))
        if step is None:
            return False
        spaced = self.separator.strip(" ") == ""
        if any(cells[len(self.headings) :]) or (spaced and len(cells) < len(self.headings)):
            raise InputError(
                f"{quoted(line.strip())} has {counted(len(cells), 'field')} under {len(self.headings)} headings"
            )
        iteration = _whole(keys["iteration"]) if "iteration" in keys else self.section or 0
        if iteration is None:
            raise InputError(f"the iteration is {quoted(keys['iteration'])}; it must be a whole number")
        _check_iteration(iteration, limits.ITERATIONS)
        if step > limits.STEPS:
            raise InputError(f"there is no step {step}; the lesson has {len(self.lesson.observed)}")
        for heading, cell in zip(self.headings, cells, strict=False):
            if heading and heading.quantity in TRELLIS and cell.lower() in _ABSENT:
                self.blanks += 1
            elif heading and heading.quantity in TRELLIS:
                state = heading.state or keys.get("state", self.lesson.states[0])
                self.cells.append(
                    (
                        heading.quantity,
                        iteration,
                        step,
                        state,
                        _number(cell),
                        number,
                        keys.get("sequence", ""),
                    )
                )
        return True

    def indexed(self, cells: list[str]) -> bool:
        """Whether the extra field is the unheaded row number that pandas and R print."""
        return all(
            _whole(cell) is not None
            for heading, cell in zip(self.headings, cells[1:], strict=True)
            if heading and heading.quantity in ("step", "iteration")
        ) and not any(heading and heading.quantity == "observation" for heading in self.headings)

    def table_after(self, opening: str) -> int:
        """The table that a line is about, given the words that it opens with."""
        before = re.findall(r"[0-9]+", opening)
        table = int(before[-1][:4]) if before else 1 if self.section is None else self.section + self.reestimated
        _check_iteration(table, limits.ITERATIONS + 1)
        return table

    def moments(self, number: int, line: str) -> bool:
        found = [] if find_parameters(line) else find_moments(line, self.lesson)
        section = _SECTION.match(line)
        for part, first, texts in found:
            table = self.table_after(section[0] if section else "")
            self.answers.numbers += [Answer(part, table, 0, j, _number(x), number) for j, x in enumerate(texts, first)]
        return bool(found)

    def parameters(self, number: int, line: str) -> bool:
        """`p(1|C) = 0.677`, or a grid as `xlhmm trace` prints it."""
        found = find_parameters(line)
        if not found:
            return False
        if all(is_dots(match[2]) for match in found):
            self.givens = [match[3] for match in found]
            return True
        table = self.table_after(line[: found[0].start()])
        for match, end in zip(found, [*(match.start() for match in found[1:]), len(line)], strict=True):
            rest = line[match.end() : end].strip("\"'=:,;| \t")
            separator = next((mark for mark in "\t;" if mark in rest), "," if "." in rest and "," in rest else " ")
            texts = _split(rest, separator) if is_dots(match[3]) else [rest]
            if is_dots(match[3]) and not self.givens:
                raise InputError(f"{match[0]} has no headings such as p(…|{self.lesson.states[0]}) above it")
            for given, text in zip(self.givens if is_dots(match[3]) else [match[3]], texts, strict=False):
                if text and (match[2].upper(), given.upper()) != ("STOP", "START"):
                    part, row, column = read_parameter(match[1], match[2], given, self.lesson)
                    self.answers.numbers.append(Answer(part, table, row, column, _number(text), number))
        return True


def _check_iteration(iteration: int, last: int) -> None:
    if iteration > last:
        raise InputError(f"iteration {iteration} is over the limit of {limits.ITERATIONS}")


def _whole(text: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,9})([.,]0+)?[:.]?", text)
    if not match and re.fullmatch(r"[0-9]\.[0-9]+e\+0[0-4]", text) and float(text).is_integer():
        return int(float(text))  # as numpy.savetxt writes it
    return int(match[1]) if match else None


def _number(text: str) -> Printed:
    number = read_number(text)
    if number is None:
        raise InputError(f"{quoted(text)} is not a number")
    return number


def _filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """One at a time, so that a fault near the top of a large file is met at once."""
    number, end = 1, 0
    for line in re.finditer(r"[^\n]+", text):
        number, end = number + line.start() - end, line.end()
        yield number, line[0]


def read_answers(path: Path, lesson: Lesson) -> Answers:
    content = read_bytes(path, limits.ANSWER_BYTES)
    if is_zip(content):
        sheets = sheets_of(content)
        if WORKSHEET in sheets and len(sheets) == 1 and "Right so far" in str(sheets[WORKSHEET][:3]):
            raise InputError("is an exercise, which marks itself: its score is in cell A3")
        rows = next(iter(sheets.values()), [])
        lines: Iterable[tuple[int, str]] = ((row.number, "\t".join(row.cells)) for row in rows)
    else:
        lines = _filled_lines(text_of(content, path))
    reader = _Reader(lesson)
    for number, line in lines:
        try:
            reader.line(number, line)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    answers = reader.answers
    states = state_numbers({cell[3] for cell in reader.cells}, lesson)
    answers.numbers += [Answer(q, k, step, states[state], *rest) for q, k, step, state, *rest in reader.cells]  # type: ignore[arg-type]
    if not answers.numbers:
        state = lesson.states[0]
        raise InputError(
            f"holds no number to compare. It needs headings such as step, alpha({state}), beta({state}), "
            f"posterior({state}), or lines such as p({state}|{state}) = 0.8"
        )
    if reader.blanks:
        answers.remarks.append(f"{counted(reader.blanks, 'cell')} left empty")
    if reader.passed_over:
        answers.remarks.append(f"passed over line {listed(reader.passed_over, 6)}")
    return answers
