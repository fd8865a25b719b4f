"""The text or the counts that a saved workbook counts its first table from, and the tables that come of them."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import counted_table, first_counts, pseudocount_names
from xlhmm.lesson.model import Lesson, Sentence
from xlhmm.lesson.networks.network import GAP, Text
from xlhmm.lesson.networks.profile import match_columns
from xlhmm.lesson.table import Table
from xlhmm.reading.saved_cells import SavedCells
from xlhmm.spreadsheet.areas import Address, Area, place_of
from xlhmm.spreadsheet.regions import Choices


def grown(cells: SavedCells, area: Area, beyond: Callable[[Area], Area], words: Container[str] | None) -> Area:
    """The area with the lines that `beyond` gives in turn, for as long as they have been typed into.

    The first is empty in a new workbook. The later ones may hold labels, and so count only if they are `words`.
    """
    for step in range(limits.STEPS):
        line = beyond(area)
        typed = [
            cells.word(cell) for cell in line if cells.book.at(cell) is not None and not cells.book.precedents(cell)
        ]
        if not typed or (step and words is not None and not all(word in words for word in typed)):
            break
        area = area.through(line)
    return area


def sentence_rows(cells: SavedCells, name: str, lengths: Sequence[int]) -> list[list[Area]]:
    """The cell of each word of a text that runs down a column, sentence by sentence. It was built with `lengths`.

    The column before it has each word's place in its sentence. A word without one goes on with the sentence above.
    """
    named = cells.named(name)
    limits.at_most(limits.DATA_ROWS, named.rows, f"rows of {name}", "use fewer")
    area = grown(cells, named, Area.below, None)
    while area.top > 1 and cells.word(area.above().address) and not cells.word(area.above().before().address):
        area = area.above().through(area)
    rows = [Area(*cell) for cell in area]
    if area.rows == sum(lengths):
        each = iter(rows)
        return [list(islice(each, length)) for length in lengths]
    sentences: list[list[Area]] = [[]]
    before = 0
    for row in rows:
        place = cells.word(row.before().address)
        if place.isdecimal():
            if int(place) <= before:
                sentences.append([])
            before = int(place)
        if place or cells.word(row.address):
            sentences[-1].append(row)
    return sentences


def _saved_alignment(cells: SavedCells) -> Text:
    """A row that was inserted counts unless it is empty. In a column that was added, a blank is a gap."""
    built, area = cells.design.lesson, cells.named("alignment")
    marks = Choices((*built.symbols, GAP), any_case=built.ignores_case)
    words = {spelling for mark in marks.options for spelling in (mark, mark.swapcase())}
    limits.at_most(limits.ALIGNMENT_ROWS * limits.ALIGNMENT_COLUMNS, area.size, "cells of the alignment", "use fewer")
    heads = [str(column + 1) for column in range(area.columns)]
    while area.top > 1 and (above := list(map(cells.word, area.above()))) != heads and set(above) <= words:
        area = area.above().through(area)
    width, area = area.columns, grown(cells, grown(cells, area, Area.below, words), Area.after, words)

    def mark(row: int, column: int) -> str:
        cell = area[row, column]
        is_gap = column >= width and not cells.word(cell.address)
        return GAP if is_gap else str(cells.control("alignment", cell, marks)[0])

    filled = [row for row in range(area.rows) if any(map(cells.word, area[row, :]))] or [0]
    return tuple(tuple(mark(row, column) for column in range(area.columns)) for row in filled)


@dataclass
class SavedCounts:
    """Reads the alignment, the tagged text or the counts, whichever the lesson has, and the pseudocounts."""

    cells: SavedCells

    @cached_property
    def alignment(self) -> Text:
        return _saved_alignment(self.cells) if self.cells.design.lesson.alignment else ()

    @property
    def has_other_states(self) -> bool:
        """Whether the alignment now has more or fewer match columns than the trellis has states for."""
        built = self.cells.design.lesson
        now, before = (sum(match_columns(each, built.match_threshold)) for each in (self.alignment, built.alignment))
        return now != before

    @cached_property
    def lesson(self) -> Lesson:
        """As it was built, but with those as they are now. An alignment that needs other states is left as it was."""
        built = self.cells.design.lesson
        return replace(
            built,
            alignment=built.alignment if self.has_other_states else self.alignment,
            tagged=self._tagged() if built.tagged else (),
            counts=None if built.counts is None else self._counts(built.counts),
        )

    def table(self, scenario: str) -> Table:
        """Of a scenario that is counted."""
        if "pseudocount" not in self.cells.book.names and self.lesson.tagged:
            return self._table_without_pseudocount()
        cell = self.cells.area(pseudocount_names(self.lesson)[scenario])
        return counted_table(self.lesson, self._count(cell.address))

    def _table_without_pseudocount(self) -> Table:
        """A workbook that has no such cell gives 0 throughout to a state that its text never uses."""
        table = counted_table(self.lesson, 0)
        is_used = self.lesson.network.tables[-1].of(first_counts(self.lesson)).T.any(axis=1, keepdims=True)
        return replace(Table.of(table.start, table.leaving * is_used, table.emission * is_used), pseudocount=0)

    def _count(self, cell: Address) -> float:
        return values.as_smoothing(self.cells.number(cell), place_of(cell))

    def _counts(self, built: Floats) -> Floats:
        lesson, counts = self.cells.design.lesson, built.copy()
        for table in (table for table in lesson.network.tables if table.group in lesson.counted_tables):
            area = self.cells.area(f"{table.name}_counts", *table.shape)
            counts[table.numbers] = np.reshape(list(map(self._count, area)), table.shape)
        return counts

    def _tagged(self) -> tuple[Sentence, ...]:
        lesson, cells = self.cells.design.lesson, self.cells
        across = cells.named("tagged_states").left - cells.named("tagged_words").left

        def pair(row: Area) -> tuple[str, str]:
            (word,) = cells.control("tagged_words", row, Choices(lesson.symbols))
            (tag,) = cells.control("tagged_states", row.moved(0, across), Choices(lesson.states))
            return str(word), str(tag)

        sentences = sentence_rows(cells, "tagged_words", [len(sentence) for sentence in lesson.tagged])
        return tuple(tuple(map(pair, rows)) for rows in sentences)
