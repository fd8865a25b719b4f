"""What stands in the input cells of a saved workbook."""

import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import table_from
from xlhmm.lesson.model import INITIAL, Lesson, Sentence, Table
from xlhmm.messages import InputError, notice
from xlhmm.reading import values
from xlhmm.reading.symbols import Alphabet, as_word
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Expression, Failure, Lookup, Result, read_book
from xlhmm.spreadsheet.engines.by_formualizer import calculate
from xlhmm.spreadsheet.plan import Choices, Control
from xlhmm.workbook.assembly import Design
from xlhmm.workbook.layout import TOTAL, TableCells
from xlhmm.workbook.source import is_ours, read_design


def place_of(address: Address) -> str:
    return Area(*address).qualified("")


@dataclass
class Inputs:
    """Cells are found through their defined names, which follow them when rows or sheets are moved."""

    book: Book
    design: Design

    @staticmethod
    def of(content: bytes) -> "Inputs":
        if not is_ours(content):
            raise InputError("is not a lesson's workbook from `xlhmm build`")
        book = read_book(content)
        inputs = Inputs(book, read_design(book))
        beneath = inputs.area("observations", inputs.design.layout.steps.observation).below(2)
        for address in beneath:
            if inputs.word(address) in inputs.design.lesson.symbols and book.at(address) != TOTAL:
                notice(f"{place_of(address)} is below the last step, so it is not read; add steps in the lesson file.")
        return inputs

    def check_chosen_table(self) -> None:
        """A number typed into the chosen scenario's copy shows in table 0, but belongs to no scenario."""
        chosen = self.design.layout.chosen
        moved = TableCells(self.area("chosen_table", chosen.body)[0, 0].moved(-1, -1), self.design.lesson)
        for address in (address for area in moved.parts.values() for address in area):
            if not isinstance(self.book.at(address), Expression):
                raise InputError(f"{place_of(address)} has been typed over; undo that, and type into a yellow cell")

    @cached_property
    def _computed(self) -> Lookup:
        return calculate(self.book.content)

    def value(self, address: Address) -> Result:
        """Someone may have typed `=1/3`."""
        content = self.book.at(address)
        return self._computed(address) if isinstance(content, Expression) else content

    def area(self, name: str, like: Area) -> Area:
        area = self.book.names.get(name)
        if not area or area.sheet not in self.book.sheets:
            raise InputError(f"the defined name {name} is gone; build the workbook again")
        if (area.rows, area.columns) != (like.rows, like.columns):
            raise InputError(
                f"{name} is {area.qualified('')}, but was built with {like.rows} × {like.columns} cells; "
                "to change its size, change the lesson and build again"
            )
        return area

    def word(self, address: Address) -> str:
        return unicodedata.normalize("NFC", as_word(self.value(address)))

    def control(self, control: Control) -> list[Result]:
        found: list[Result] = []
        for address in self.area(control.name, control.area):
            value, place, domain = (
                self.value(address),
                f"{control.name} ({place_of(address)})",
                control.domain,
            )
            if isinstance(domain, Choices):
                word = self.word(address)
                if domain.any_case:
                    word = next((option for option in domain.options if option.lower() == word.lower()), word)
                value = values.as_choice(word, place, "choice", domain.options)
            elif domain and domain.whole:
                value = values.as_whole(self.number(address), place, int(domain.low), int(domain.high))
            elif domain:
                value = values.as_smoothing(self.number(address), place)
            found.append(value)
        return found

    def number(self, address: Address) -> float:
        value = self.value(address)
        if isinstance(value, str | Failure | bool):
            raise values.wrong(place_of(address), str(value), "a number")
        return value or 0

    def probability(self, address: Address) -> float:
        return values.as_probability(self.number(address), place_of(address))

    def is_link(self, address: Address) -> bool:
        """Whether a cell of table 0 still takes its value from the scenario, or has been typed over."""
        content = self.book.at(address)
        if not isinstance(content, Expression):
            return False
        return any(area.sheet != address[0] for area in self.book.shape(content.text, address[0])[1])

    def _table(self, parts: dict[str, Area], linked: Table | None = None) -> Table:
        def read(part: str, given: Floats | None) -> Floats:
            area = parts[part]
            cells = np.zeros(area.size) if given is None else given.T.flatten()
            for index, address in enumerate(area):
                if given is None or not self.is_link(address):
                    cells[index] = self.probability(address)
            return cells.reshape(area.rows, area.columns).T

        return Table(
            read("start", linked.start if linked else None).ravel(),
            read("transition", linked.transition if linked else None),
            read("stop", linked.stop if linked else None).ravel() if "stop" in parts else None,
            read("emission", linked.emission if linked else None),
        )

    def _tagged(self) -> tuple[Sentence, ...]:
        lesson = self.design.lesson
        like = Area("", 1, 1, sum(map(len, lesson.tagged)))
        words = self.control(Control("tagged_words", like, Choices(lesson.symbols)))
        tags = self.control(Control("tagged_states", like, Choices(lesson.states)))
        pairs = zip(map(str, words), map(str, tags), strict=True)
        return tuple(tuple(next(pairs) for _ in sentence) for sentence in lesson.tagged)

    def sequences(self, symbols: tuple[str, ...]) -> tuple[tuple[int, ...], ...]:
        lesson = self.design.lesson
        cells = list(self.area("observations", self.design.layout.steps.observation))
        spans = ([(place_of(cells[t]), self.word(cells[t])) for t in span] for span in lesson.spans)
        return Alphabet(symbols).encode(spans)

    def lesson(self) -> Lesson:
        """The lesson as the workbook now has it. Its tables need not sum to 1."""
        built, layout = self.design.lesson, self.design.layout
        tagged = self._tagged() if built.tagged else ()
        scenarios = {}
        for number, (name, cells) in enumerate(layout.scenario_tables.items(), 1):
            if name == INITIAL and tagged:
                table = table_from(tagged, built.states, built.symbols)
            else:
                body = self.area(f"scenario_table_{number}", cells.body)
                table = self._table(TableCells(body[0, 0].moved(-1, -1), built).parts)
            scenarios[name] = replace(built.scenarios[name], table=table)
        cell = Area("", 1, 1)
        scenario = str(self.control(Control("scenario", cell, Choices(tuple(scenarios), any_case=True)))[0])
        parts = {part: self.area(f"{part}_0", area) for part, area in layout.table(0).parts.items()}
        smoothing = self.area("smoothing", cell).address
        known = built.known_states
        if known and "known_states" in self.book.names:
            choices = Choices(layout.labels.words)
            known = tuple(map(str, self.control(Control("known_states", layout.steps.number, choices))))
        return replace(
            built,
            sequences=self.sequences(built.symbols),
            table=self._table(parts, scenarios[scenario].table),
            scenarios=scenarios,
            scenario=scenario,
            smoothing=values.as_smoothing(self.number(smoothing), place_of(smoothing)),
            known_states=known,
            tagged=tagged,
        )
