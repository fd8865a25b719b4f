"""Which of a lesson's quantities are in a printout beyond chance, and which of its numbers are left over.

Evidence is counted in decimal digits. A number that matches gives as many as it shows, and each choice that was open
to the search takes some away.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Flags
from xlhmm.grading.bugs import Bug, classic_bugs
from xlhmm.grading.conventions import BEFORE_EMISSION, conventions
from xlhmm.grading.faulty import FaultySolution
from xlhmm.grading.printouts.text import NOWHERE, Printout
from xlhmm.grading.quantities import Form, Quantity
from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.reference.solution import Solution
from xlhmm.reference.workings import MOST_ARCS, counts_and_totals, log_terms, other_results

_UNDERFLOWED = 1e-320
_ENOUGH, _MORE = 2.0, 3.5
"""The digits of evidence that a whole right quantity needs; and a part or a faulty one, which accuse the student."""
_CHANCE = 0.01
"""A lone number is taken for one of the lesson's if it would match none so often by luck."""
_FEWEST_SHORT = 4
"""Fewer numbers of two digits than this are evidence of nothing, right or wrong."""
_MOST_STEPS = 150_000
"""The steps that the faulty programs may compute between them, which takes some seconds."""


@dataclass(frozen=True, eq=False)
class SoughtQuantity:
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


def _quantities_of(lesson: Lesson) -> list[Quantity]:
    """Those of a trellis that a program for the lesson may print. Many print both algorithms'."""
    others = [q.FORWARD, q.BACKWARD, q.SMOOTHED] if lesson.viterbi else [q.POSTERIOR, q.MU]
    arcs = [q.ARC] if len(lesson.observed) * len(lesson.nodes) ** 2 <= MOST_ARCS else []
    usual = [q.ALPHA, q.BETA, *others, q.FILTERED, q.PREDICTED, q.PRODUCT]
    return [*usual, *arcs, q.LIKELIHOOD, q.BEST, q.PERPLEXITY]


def _sought_in(solution: Solution, k: int, with_trellis: bool = True, bug: str = "") -> Iterator[SoughtQuantity]:
    """Table k, and the quantities of the trellis under it. Negated logarithms are a bug of their own."""
    lesson = solution.lesson
    parts = [quantity for part, quantity in q.table_parts(lesson).items() if k and not lesson.is_frozen(part)]
    of_trellis = [each for each in _quantities_of(lesson) if with_trellis or each.task == "likelihood"]
    for quantity in (*parts, *of_trellis):
        for convention, values in conventions(solution, quantity, k):
            is_zero = values == 0 if quantity.is_table else np.isneginf(values)
            for form in q.FORMS if bug else (*q.FORMS, q.NEGATED):
                shown = form.of(quantity, values)
                if form == q.PLAIN and not quantity.is_table and not quantity.is_share:
                    shown = np.where(shown < _UNDERFLOWED, np.inf, shown)  # no number is right for it
                its_bug = "negated-log" if form == q.NEGATED else bug
                yield SoughtQuantity(quantity, k, convention, form, np.where(is_zero, np.nan, shown), its_bug)


@np.errstate(all="ignore")
def inputs_of(lesson: Lesson) -> Floats:
    """The numbers that the lesson gives, and their logarithms."""
    table = lesson.table
    given = np.concatenate([table.values, table.opening, [lesson.smoothing]])
    observed = lesson.observed.ravel() if lesson.family.numbers else np.empty(0)
    return np.concatenate([given, observed, *(log(given) * form.per_nat for form in q.FORMS if form.per_nat)])


def _workings_of(solution: Solution, k: int, with_counts: bool) -> list[Floats]:
    """Those of trellis k, in every form. Counts are workings only beside their table; in its place they are a bug."""
    terms = [form.of(q.ALPHA, logs) for logs in log_terms(solution, k) for form in q.FORMS]
    return [*terms, *(counts_and_totals(solution, k) if with_counts and solution.lesson.is_plain else ())]


@dataclass(frozen=True, eq=False)
class FoundQuantity:
    """A quantity, and the number of the text at which each of its values stands."""

    sought: SoughtQuantity
    places: Integers
    in_order: bool

    @property
    def missing(self) -> Flags:
        return np.asarray((self.places == NOWHERE) & ~np.isnan(self.sought.values))

    @property
    def at(self) -> Integers:
        return np.asarray(self.places[self.places != NOWHERE])

    @property
    def is_right(self) -> bool:
        return self.in_order and not self.sought.bug


@dataclass(frozen=True)
class Findings:
    """All that a search found."""

    found: Sequence[FoundQuantity]
    strays: Integers
    """The numbers that are none of the lesson's."""


@np.errstate(all="ignore")
def search(text: Printout, solution: Solution) -> Findings:
    """Whole quantities first, then those that a bug gives, then parts. A number is evidence for only one of them."""
    found, candidates = _right_ones(text, solution)
    parts, strays = _the_rest(text, solution, candidates, found)
    if strays.any() and (faulty := _faulty_ones(text, solution, candidates, found, strays)):
        found += faulty
        parts, strays = _the_rest(text, solution, candidates, found)
    if np.count_nonzero(strays & (text.digits == 2)) < _FEWEST_SHORT:
        strays &= text.digits > 2
    return Findings([*_with_lone_beta_as_a_bug(found), *parts], np.flatnonzero(strays))


def _unclaimed(text: Printout, found: Iterable[FoundQuantity]) -> Flags:
    """The numbers that another quantity may use. Those that are no evidence may serve any number of them."""
    free = np.ones(len(text), bool)
    for each in found:
        free[each.at] = False
    return np.asarray(free | (text.digits == 0))


def _unexplained(text: Printout, found: Sequence[FoundQuantity]) -> Flags:
    """The numbers of two digits or more that are no value of what has been found, nor a repetition of one."""
    values = np.concatenate([[], *(each.sought.values[each.places != NOWHERE] for each in found)])
    return np.asarray((text.digits > 1) & ~text.explained_by(values))


def _right_ones(text: Printout, solution: Solution) -> tuple[list[FoundQuantity], list[SoughtQuantity]]:
    """The quantities that are there whole and in order; and all those of which some value is there.

    A small one is tried again at the end, when fewer numbers are left for it to have matched by chance.
    """
    lesson, telling, found, candidates = solution.lesson, text.digits > 1, list[FoundQuantity](), list[SoughtQuantity]()
    cover = text.cover(telling)
    for k in range(lesson.table_count):
        has_room = _unexplained(text, found).sum() >= min(len(lesson.observed), _FEWEST_SHORT)
        if k > 1 and not _unexplained(text, found).any():
            break
        seen = [each for each in _sought_in(solution, k, has_room or not k) if cover.holds(each.values).any()]
        candidates += seen
        found += _wholes(text, [each for each in seen if not each.bug], found, telling, _ENOUGH)
    small = [each for each in candidates if not each.bug and each.values.size < len(lesson.observed)]
    return found + _wholes(text, small, found, _unexplained(text, found), _ENOUGH), candidates


def _wholes(
    text: Printout, sought: Iterable[SoughtQuantity], former: Sequence[FoundQuantity], counted: Flags, least: float
) -> list[FoundQuantity]:
    """Those that stand whole and in order among the numbers left by `former`. Only the `counted` are evidence."""
    free, found = _unclaimed(text, former), list[FoundQuantity]()
    every = np.ones(len(text), bool)
    whole = (each for each in sought if (text.holds(each.values) | np.isnan(each.values)).all())
    placed = [each for one in whole if (each := _in_order(text, one, every))]
    for each in sorted(placed, key=lambda each: -_evidence_for_whole(text, each, counted & free)):
        # Where α and μ share a row, the one that was found first may have taken the other's copy of it.
        own = each if free[each.at].all() else _in_order(text, each.sought, free) or each
        choices = math.log10(max(1, int(np.count_nonzero(free & counted))))
        if _evidence_for_whole(text, own, counted & free) - choices >= least:
            found.append(own)
            free &= _unclaimed(text, [own])
    return found


def _in_order(text: Printout, sought: SoughtQuantity, free: Flags) -> FoundQuantity | None:
    places = text.in_order(sought.values, free, backwards=sought.quantity.name in q.BACKWARDS)
    return None if places is None else FoundQuantity(sought, places, True)


def _evidence_for_whole(text: Printout, found: FoundQuantity, counted: Flags) -> float:
    """The further its numbers are spread, the more choices the search had for each."""
    at = found.at[counted[found.at]]
    if len(at) < _FEWEST_SHORT and not (text.digits[at] > 2).any():
        return -math.inf
    between = text.digits[found.at.min() : found.at.max() + 1]
    spread = np.count_nonzero(between) / np.count_nonzero(text.digits[found.at])
    return float(text.worth[at].sum()) - (len(at) - 1) * math.log10(2 * spread) - found.sought.unlikeliness


def _the_rest(
    text: Printout, solution: Solution, candidates: Sequence[SoughtQuantity], wholes: Sequence[FoundQuantity]
) -> tuple[list[FoundQuantity], Flags]:
    """What is there in part, and the stray numbers. Workings and lone values of an iteration in hand are neither."""
    left = _unexplained(text, wholes)
    if not left.any():
        return [], left
    rounds = {0} | {each.sought.round for each in wholes}
    has_table = any(each.sought.quantity.is_table and each.is_right for each in wholes)
    workings = [each for k in rounds for each in _workings_of(solution, k, has_table)]
    others = other_results(solution, range(min(solution.lesson.iterations, max(rounds) + 1) + 1))
    for values in (each[np.isfinite(each) & (each != 0)] for each in (*workings, *others)):
        if wholes and len(set(values)) > 2 and text.holds(values).all():
            left &= ~text.explained_by(values)
    for values in others:
        left &= ~_is_no_luck(text, values)
    right = [each for each in candidates if not each.bug]
    parts = _parts(text, right, wholes, left, solution.lesson)
    left &= _unexplained(text, parts)
    scalars = [each.values.ravel() for each in right if each.values.size == 1]
    for pool in (scalars, [each.values.ravel() for each in right if each.round in rounds], workings):
        left &= ~_is_no_luck(text, np.concatenate([[], *pool]))
    return parts, left


def _parts(
    text: Printout, sought: Sequence[SoughtQuantity], wholes: Sequence[FoundQuantity], left: Flags, lesson: Lesson
) -> list[FoundQuantity]:
    """The quantities that the numbers `left` give only in part, or in another order."""
    found, free = list[FoundQuantity](), _unclaimed(text, wholes)
    sought = [each for each in sought if each.values.size > 1]
    while (unexplained := left & _unexplained(text, found)).any():
        cover = text.cover(unexplained)
        sought = [each for each in sought if np.count_nonzero(cover.holds(each.values)) > 1]
        best = max(sought, key=lambda each: _evidence_for_part(text, each, unexplained), default=None)
        if not best or _evidence_for_part(text, best, unexplained) < _MORE:
            break
        part = FoundQuantity(best, text.anywhere(best.values, free), in_order=False)
        found.append(replace(part, in_order=not part.missing.any() and _follows_its_labels(text, part, free, lesson)))
        free &= _unclaimed(text, found[-1:])
        sought = [each for each in sought if each is not best]
    return found


def _follows_its_labels(text: Printout, found: FoundQuantity, free: Flags, lesson: Lesson) -> bool:
    """Whether it is in order once the states and symbols are taken as the text names them, such as alphabetically."""
    values, quantity = found.sought.values, found.sought.quantity
    outcomes = lesson.symbols if quantity.name == "emission" else lesson.states
    if quantity.is_table and len(outcomes) == len(values):
        values = values[text.order_of(outcomes, found.at)]
    if len(lesson.states) == values.shape[1]:
        values = values[:, text.order_of(lesson.states, found.at)]
    return text.in_order(values, free, quantity.name in q.BACKWARDS) is not None


def _evidence_for_part(text: Printout, sought: SoughtQuantity, unexplained: Flags) -> float:
    """Each of its values might have been any of the numbers, and any of its values might have been those found."""
    matched = np.flatnonzero(unexplained & text.explained_by(sought.values.ravel()))
    distinct = matched[np.unique(text.values[matched], return_index=True)[1]]
    size = len(np.unique(sought.values[~np.isnan(sought.values)]))
    hits = min(len(distinct), size)
    subsets = (math.lgamma(size + 1) - math.lgamma(hits + 1) - math.lgamma(size - hits + 1)) / math.log(10)
    worth = np.maximum(text.worth[distinct] - math.log10(2 * np.count_nonzero(unexplained)), 0)
    return float(np.sort(worth)[::-1][:hits].sum()) - subsets - sought.unlikeliness if hits > 1 else -math.inf


def _is_no_luck(text: Printout, pool: Floats) -> Flags:
    """The numbers that are exactly one of the pool's values, or match one where few others lie near."""
    distinct = np.unique(pool.astype(np.float32)).astype(float)
    thrice, third = text.values * 3, text.values / 3
    neighbours = text.count_within(distinct, np.minimum(third, thrice), np.maximum(third, thrice))
    luck = neighbours * (text.highs - text.lows) / abs(thrice - third)
    return np.asarray(text.explained_by(pool) & (luck < _CHANCE) | text.explained_by(pool, np.zeros(len(text))))


def _faulty_ones(
    text: Printout,
    solution: Solution,
    candidates: Sequence[SoughtQuantity],
    right: Sequence[FoundQuantity],
    strays: Flags,
) -> list[FoundQuantity]:
    """Negated logarithms, and what the likeliest of the classic bugs gives whole and in order at any iteration."""
    found, cover = _wholes(text, [each for each in candidates if each.bug], right, strays, _ENOUGH), text.cover(strays)
    bug = _likeliest_bug(text, solution, [*right, *found], strays) if solution.is_ordinary else None
    if not bug:
        return found
    faulty = FaultySolution(solution.lesson, bug)
    for k in range(solution.lesson.table_count):
        if (left := strays & _unexplained(text, found)).any():
            seen = (each for each in _sought_in(faulty, k, True, bug.names[0]) if cover.holds(each.values).any())
            found += _wholes(text, seen, [*right, *found], left, _ENOUGH if found else _MORE)
    return found


def _likeliest_bug(text: Printout, solution: Solution, found: Sequence[FoundQuantity], strays: Flags) -> Bug | None:
    """The one that explains most of what is left. Each one's later iterations are tried as far as there is time."""
    lesson, unexplained = solution.lesson, _unexplained(text, found)
    bugs = dict.fromkeys([*classic_bugs(lesson, lesson.viterbi), *classic_bugs(lesson, not lesson.viterbi)])
    suspects = [bug for bug in bugs if not (bug.rounds or bug.path) and (strays & unexplained).any()]
    trellises = _MOST_STEPS // (2 * len(lesson.observed) * (1 + len(lesson.states) ** 2 // 100))
    iterations = min(lesson.table_count, max(2, trellises // len(bugs)))
    cover, best, most = text.cover(strays & unexplained), None, 0.0
    for bug in suspects[:trellises]:
        faulty = FaultySolution(lesson, bug)
        sought = (each for k in range(iterations) for each in _sought_in(faulty, k, k < 2, bug.names[0]))
        seen = (each for each in sought if cover.holds(each.values).any())
        explained = unexplained & ~_unexplained(text, _wholes(text, seen, found, strays & unexplained, _MORE))
        if text.worth[explained].sum() > most:
            best, most = bug, text.worth[explained].sum()
        if (explained == unexplained).all():
            break
    return best


def _with_lone_beta_as_a_bug(found: Sequence[FoundQuantity]) -> Iterator[FoundQuantity]:
    """Manning and Schütze's β includes the step's emission because their α leaves it out."""
    theirs = [each for each in found if each.sought.convention == BEFORE_EMISSION]
    has_alpha = any(each.sought.quantity.name in q.FORWARDS for each in theirs)
    has_beta = any(each.sought.quantity.name in q.BACKWARDS for each in found if each not in theirs)
    for each in found:
        is_bug = each in theirs and not (has_alpha or has_beta or each.sought.bug)
        yield replace(each, sought=replace(each.sought, bug="beta-includes-own-emission")) if is_bug else each
