"""What a saved workbook counts its first table from, and the tables that come of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.lesson import values
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import counted_table, first_counts, pseudocount_names
from xlhmm.lesson.model import Lesson, Sentence
from xlhmm.lesson.networks.network import Text
from xlhmm.lesson.networks.profile import match_columns
from xlhmm.lesson.table import Table
from xlhmm.reading.saved_cells import SavedCells
from xlhmm.reading.saved_texts import saved_alignment, sentence_rows
from xlhmm.spreadsheet.areas import Address, Area, place_of
from xlhmm.spreadsheet.regions import Choices


@dataclass
class SavedCounts:
    """Reads the alignment, the tagged text or the counts, whichever the lesson has, and the pseudocounts."""

    cells: SavedCells

    @cached_property
    def alignment(self) -> Text:
        return saved_alignment(self.cells) if self.cells.design.lesson.alignment else ()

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
