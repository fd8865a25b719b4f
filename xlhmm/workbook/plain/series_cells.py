"""What the Series sheet has for any number of features: the chosen table, and each step's likeliest state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import ask, headed, new_sheet
from xlhmm.spreadsheet.plan import Formula, Series, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.widgets import colour_states, copy_observations, number_steps

SERIES = "Series"
_TOP = 34


@dataclass(frozen=True)
class SeriesCells:
    """Hands out the sheet's columns from left to right, and fills them."""

    sheet: Sheet
    layout: PlainLayout
    kind: NumericCells
    columns: Columns

    def group(
        self,
        key: str,
        area: Area,
        formula: Formula,
        band: str,
        head: str,
        number: str = "General",
        names: Sequence[str] = (),
    ) -> Area:
        """In the head, # stands for each of the names, or of the states."""
        heads = [head.replace("#", name) for name in names or self.layout.lesson.states][: area.columns]
        headed(self.sheet, area, heads, band, colours.WORKINGS)
        style = replace(styles.PLAIN, number=number, shrink=True)
        self.sheet.compute(key, area, formula, style, f"{band}: {{c}} in row {{r}}", across=heads)
        return area

    def by_step(self, key: str, width: int, formula: Formula, band: str, head: str, number: str = "General") -> Area:
        return self.group(key, self.columns.take(width), self.layout.sequences.down(formula), band, head, number)

    def chosen(self, name: str, cell: Area) -> str:
        """A cell of block 0 as it stands in the block that this sheet shows."""
        layout = self.layout
        if not layout.lesson.iterations:
            return f"{cell}"
        offsets = layout.chain.distances(name)
        strip = cell.sized(1, 1 + layout.stride * layout.lesson.iterations)
        return f"INDEX({strip},1,1+{pick(offsets, 'series_iteration+1')})"

    def bars(self, key: str, values: Area, state: Area) -> list[Series]:
        """A column of observations as bars, in the colours of the likeliest states."""

        def bar(t: int, j: int) -> str:
            return f'IF({values[t, 0]:c}="?",0,IF({state[t, 0]:c}={j + 1},{values[t, 0]:c},0))'

        bars = self.by_step(key, self.layout.n, bar, "the bars", "#", self.kind.number)
        return [
            Series(bars.above()[0, j], bars[:, j], styles.tint(colours.state_colour(j), 0.6))
            for j in range(bars.columns)
        ]


def begin_series(layout: PlainLayout, hint: str) -> SeriesCells:
    lesson, kind = layout.lesson, layout.emissions
    assert isinstance(kind, NumericCells)
    sheet = new_sheet(SERIES, "The series, and the model's fit", hint)
    if lesson.iterations:
        iterations = Numbers(0, lesson.iterations, whole=True)
        ask(sheet, sheet.at(4, 2, 1, 2), "under table", "series_iteration", lesson.iterations, iterations)
    return SeriesCells(sheet, layout, kind, Columns(sheet.at(_TOP, 2, layout.length)))


def add_decoded(series: SeriesCells) -> tuple[Area, Area, Area]:
    """Write and return the observations, the posteriors, and the number of the likeliest state."""
    sheet, layout, first = series.sheet, series.layout, series.layout.blocks[0].trellis.posterior
    steps, values = series.columns.take(), series.columns.take()
    sheet.label(steps.through(values).above(), ["no.", layout.lesson.observation_name])
    number_steps(sheet, layout, steps)
    copy_observations(sheet, layout, values, "observations")
    posterior = series.by_step(
        "posterior", layout.n, lambda t, j: series.chosen("posterior", first[t, j]), "posterior", "#", "0.000"
    )
    name = series.columns.take()
    state = series.by_step("state_number", 1, lambda t, _: maxima.first_best(posterior[t, :]), "its place", "from 1")
    series.group(
        "state_name", name, layout.sequences.down(lambda t, _: layout.states.word_at(state[t, 0])), "likeliest", "state"
    )
    colour_states(sheet, values, state, layout.n)
    return values, posterior, state


def add_parameters(series: SeriesCells, posterior: Area) -> tuple[Area, Area]:
    """Copy the chosen table's emissions, and find each state's share of the steps."""
    sheet, layout = series.sheet, series.layout
    first = layout.tables[0].emitting
    area = series.columns.take(layout.n, gap=2).sized(*first.shape)
    sheet.label(area.before().sized(area.rows + 1, 1), [*layout.lesson.emission_columns, "share"], styles.LABEL)
    series.group(
        "parameters", area, lambda r, j: series.chosen("transition", first[r, j]), "the table", "#", series.kind.number
    )
    sheet.compute(
        "shares",
        area.below(),
        lambda _, j: f"SUM({posterior[:, j]})/{layout.sequences.count}",
        styles.PLAIN.showing("0.000"),
        "state {c}'s share of the steps",
    )
    series.columns.take()
    return area, area.below()
