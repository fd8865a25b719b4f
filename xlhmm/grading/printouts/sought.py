"""The lesson's values in every convention and form, as a right program or a faulty one would print them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.conventions import conventions
from xlhmm.grading.quantities import Form, Quantity
from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.model import Lesson
from xlhmm.reference.solution import Solution
from xlhmm.reference.workings import MOST_ARCS, counts_and_totals, log_terms

_UNDERFLOWED = 1e-320


@dataclass(frozen=True, eq=False)
class Sought:
    """One quantity of one iteration, in one convention and form."""

    quantity: Quantity
    iteration: int
    convention: str
    form: Form
    values: Floats
    """NaN where the probability is 0, which a program may print in any way or leave out."""
    bug: str = ""

    @property
    def round(self) -> int:
        """The iteration whose trellis it comes from."""
        return self.iteration - self.quantity.is_table

    @property
    def unlikeliness(self) -> float:
        """The digits of evidence that it takes to prefer it to the plainest reading, since there are many like it."""
        choices = self.quantity.is_table + bool(self.convention) + (self.form not in q.FORMS[:2])
        return choices / 2 + bool(self.round)


def quantities_of(lesson: Lesson) -> list[Quantity]:
    """Those of a trellis that a program for the lesson may print. Many print both algorithms'."""
    others = [q.FORWARD, q.BACKWARD, q.SMOOTHED] if lesson.viterbi else [q.POSTERIOR, q.MU]
    arcs = [q.ARC] if len(lesson.observed) * len(lesson.nodes) ** 2 <= MOST_ARCS else []
    usual = [q.ALPHA, q.BETA, *others, q.FILTERED, q.PREDICTED, q.PRODUCT]
    return [*usual, *arcs, q.LIKELIHOOD, q.BEST, q.PERPLEXITY]


def sought_in(solution: Solution, k: int, with_trellis: bool = True, bug: str = "") -> Iterator[Sought]:
    """Table k, and the quantities of the trellis under it. Negated logarithms are a bug of their own."""
    lesson = solution.lesson
    parts = [quantity for part, quantity in q.table_parts(lesson).items() if k and not lesson.is_frozen(part)]
    of_trellis = [each for each in quantities_of(lesson) if with_trellis or each.task == "likelihood"]
    for quantity in (*parts, *of_trellis):
        for convention, values in conventions(solution, quantity, k):
            is_zero = values == 0 if quantity.is_table else np.isneginf(values)
            for form in q.FORMS if bug else (*q.FORMS, q.NEGATED):
                shown = form.of(quantity, values)
                if form == q.PLAIN and not quantity.is_table and not quantity.is_share:
                    shown = np.where(shown < _UNDERFLOWED, np.inf, shown)  # no number is right for it
                its_bug = "negated-log" if form == q.NEGATED else bug
                yield Sought(quantity, k, convention, form, np.where(is_zero, np.nan, shown), its_bug)


@np.errstate(all="ignore")
def inputs_of(lesson: Lesson) -> Floats:
    """The numbers that the lesson gives, and their logarithms."""
    table = lesson.table
    given = np.concatenate([table.values, table.opening, [lesson.smoothing]])
    observed = lesson.observed.ravel() if lesson.family.numbers else np.empty(0)
    return np.concatenate([given, observed, *(log(given) * form.per_nat for form in q.FORMS if form.per_nat)])


def workings_of(solution: Solution, k: int, with_counts: bool) -> list[Floats]:
    """Those of trellis k, in every form. Counts are workings only beside their table; in its place they are a bug."""
    terms = [form.of(q.ALPHA, logs) for logs in log_terms(solution, k) for form in q.FORMS]
    return [*terms, *(counts_and_totals(solution, k) if with_counts and solution.lesson.is_plain else ())]
