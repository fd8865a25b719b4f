"""The classic bugs: what each is called, and what a program that has it does."""

from dataclasses import dataclass, fields, replace

from xlhmm.lesson.model import Lesson

EXPLANATIONS = {
    "no-stop": "the last step's β must be the probability of STOP, not 1; a path and the likelihood end in it too",
    "no-start": "the first step's α must include the probability of starting in the state",
    "no-first-emission": "the first step's α must include the emission of the first observation",
    "viterbi-no-log-start": "the first step adds probabilities where the other steps add their logarithms",
    "max-for-sum": "the recurrence takes the best way into a state, where it must add all the ways",
    "sum-for-max": "the recurrence adds all the ways into a state, where Viterbi takes the best",
    "transposed-transition": "the transition table is indexed [to][from] where [from][to] is meant",
    "beta-includes-own-emission": "β covers only the observations after its step; that step's own belongs to α",
    "beta-from-emission": "in β, an observation is emitted by the state that an arc enters, not the one it leaves",
    "alpha-from-emission": "in α, an observation is emitted by the state that an arc enters, not the one it leaves",
    "beta-reversed": "β's rows are in the order in which they were computed, with the last step first",
    "emission-of-wrong-step": "an arc emits the observation of the step that it enters; the index is off by one",
    "posterior-not-normalised": "αβ must be divided by its sum over the states",
    "posterior-without-beta": "the posterior is αβ divided by its sum; α alone knows nothing of the later steps",
    "path-reversed": "the path is in the order in which the backpointers were followed, with the last step first",
    "path-without-backpointers": "each step's best state was taken on its own; the path must follow the backpointers",
    "perplexity-no-stop": "perplexity is per event, and each sequence's STOP is one",
    "mstep-no-stop": "the M step left STOP out of the total by which a state's transitions are divided",
    "mstep-counts-last-step": "the M step divides transitions by a total that counts the last step, which has none",
    "mstep-misses-last-step": "the M step leaves the last step out of the emissions, as is right only for transitions",
    "mstep-not-normalised": "the M step must divide the expected counts by their total",
    "mstep-wrong-total": "the M step divides by the total over the conditions, not over the outcomes",
    "mstep-transposed": "the M step counts each arc from the state that it enters to the state that it leaves",
    "mstep-arc-without-emission": "an arc's posterior must include the emission of the step that it enters",
    "mstep-arc-from-posteriors": "an arc's posterior is not the product of its two states' posteriors",
    "mstep-start-from-all-steps": "the new start is the posterior of the first step alone",
    "mstep-table-not-updated": "the M step left one of the tables as it was",
    "mstep-one-sequence": "the M step must add up the counts of all the sequences",
    "mstep-no-smoothing": "the M step must add the lesson's smoothing to every count",
    "mstep-hard-counts": "the M step counts the best path alone, where forward-backward weighs all the paths",
    "mstep-variance-for-sd": "these are variances; a standard deviation is the square root",
    "iterations-from-1": "these are the numbers of the iteration before: the first is 0, or nothing was reestimated",
    "one-round-more": "these are the numbers of the iteration after: the program reestimates once too often",
    "scaled": "each row is off by a factor of its own; print α and β unscaled, or their unscaled logarithms",
    "log-base": "these are logarithms to another base, where natural ones are asked for",
    "negated-log": "these are the negatives of the logarithms; the logarithm of a probability is at most 0",
    "underflow": "the numbers fall below the smallest that a float can hold; scale them, or use logarithms",
}
FORWARD = frozenset({"forward"})
BACKWARD = frozenset({"backward"})
BOTH = frozenset({"forward", "backward"})


@dataclass(frozen=True)
class Bug:
    """What a program does wrong. Each field's default is what a right one does."""

    names: tuple[str, ...] = ()
    other_sum: frozenset[str] = frozenset()
    """The passes that take the best for the sum, or the sum for the best."""
    ends_rightly: bool = False
    """Whether the last row of α is still combined rightly, to give the likelihood."""
    transposed: frozenset[str] = frozenset()
    source_emits: frozenset[str] = frozenset()
    """The passes in which the state that an arc leaves emits the observation."""
    shift: tuple[int, int, bool] = (0, 0, False)
    """What each pass adds to the step whose emission it uses, and whether step −1 is the last, as in Python."""
    start: str = ""
    no_first_emission: bool = False
    stop: str = ""
    """`ignored` in the passes; or `dropped` from reestimation too."""
    own_emission: str = ""
    """In β at `every` step, or at all `but the last`."""
    beta_reversed: bool = False
    posterior: str = ""
    path: str = ""
    events_without_stop: bool = False
    counts: str = ""
    """How the expected counts are wrong."""
    totals: str = ""
    """How the counts are wrongly made into probabilities."""
    kept: str = ""
    """The table that is not updated."""
    rounds: int = 0
    """How many more reestimations have been made than the program says."""

    def _faults(self) -> dict[str, object]:
        return {f.name: getattr(self, f.name) for f in fields(self)[1:] if getattr(self, f.name) != f.default}

    def joined(self, other: "Bug") -> "Bug | None":
        """Both at once, unless they are one bug or are faults in the same place."""
        if self.names == other.names or self._faults().keys() & other._faults().keys():
            return None
        return replace(self, names=self.names + other.names, **other._faults())  # type: ignore[arg-type]

    @property
    def is_in_learning(self) -> bool:
        """Whether it leaves iteration 0's trellis as it should be."""
        return bool(self.counts or self.totals or self.kept or self.rounds)


def classic_bugs(lesson: Lesson, viterbi: bool) -> list[Bug]:
    """The bugs that a program for this lesson can have, if it takes the best path or if it adds the paths."""
    has_symbols, has_sd = not lesson.family.numbers, "sd" in lesson.family.tables(())
    needs = {
        "no-stop": lesson.has_stop,
        "perplexity-no-stop": lesson.has_stop,
        "mstep-no-stop": lesson.has_stop,
        "mstep-counts-last-step": not lesson.has_stop,
        "mstep-no-smoothing": lesson.smoothing > 0,
        "mstep-one-sequence": len(lesson.sequences) > 1,
        "mstep-variance-for-sd": has_sd,
        "mstep-hard-counts": not lesson.viterbi,
        "viterbi-no-log-start": viterbi and has_symbols,
        "path-reversed": viterbi,
        "path-without-backpointers": viterbi,
    }
    possible = (bug for bug in _all_bugs(viterbi) if needs.get(bug.names[0], True))
    return [bug for bug in possible if lesson.learning or not bug.is_in_learning]


def _all_bugs(viterbi: bool) -> list[Bug]:
    """Where two give the same numbers the earlier is named, so the faults of the M step alone come first."""
    passes = (BOTH, FORWARD, BACKWARD)
    other_sum = "sum-for-max" if viterbi else "max-for-sum"
    shifts = [(s * f, s * b) for s in (-1, 1) for f, b in ((1, 1), (1, 0), (0, 1))]
    return [
        Bug(("iterations-from-1",), rounds=-1),
        Bug(("one-round-more",), rounds=1),
        *(Bug(("mstep-table-not-updated",), kept=part) for part in ("start", "transition", "emission")),
        *(Bug(("mstep-no-stop",), totals=way) for way in ("no stop", "stop apart")),
        Bug(("mstep-counts-last-step",), totals="all steps"),
        Bug(("mstep-misses-last-step",), counts="no last emission"),
        Bug(("mstep-misses-last-step",), totals="no last emission"),
        Bug(("mstep-not-normalised",), totals="none"),
        *(Bug(("mstep-wrong-total",), totals=way) for way in ("columns", "transition columns", "emission columns")),
        Bug(("mstep-no-smoothing",), totals="unsmoothed"),
        Bug(("mstep-variance-for-sd",), totals="variance"),
        Bug(("mstep-transposed",), counts="transposed"),
        Bug(("mstep-arc-without-emission",), counts="no emission"),
        *(Bug(("mstep-arc-without-emission",), counts="no emission, over p", totals=way) for way in ("", "visits")),
        Bug(("mstep-arc-from-posteriors",), counts="independent"),
        Bug(("mstep-start-from-all-steps",), counts="start everywhere"),
        *(Bug(("mstep-one-sequence",), counts=way) for way in ("last sequence", "first sequence")),
        *(Bug(("no-stop",), stop=way) for way in ("ignored", "dropped")),
        *(Bug(("no-start",), start=way) for way in ("ones", "uniform")),
        *(Bug(("viterbi-no-log-start",), start=way) for way in ("neither logged", "not logged")),
        Bug(("no-first-emission",), no_first_emission=True),
        *(Bug((other_sum,), other_sum=where) for where in passes),
        *(Bug((other_sum,), other_sum=where, ends_rightly=True) for where in (BOTH, FORWARD)),
        *(Bug(("transposed-transition",), transposed=where) for where in passes),
        *(Bug(("beta-includes-own-emission",), own_emission=way) for way in ("every", "but the last")),
        Bug(("beta-from-emission",), source_emits=BACKWARD),
        Bug(("alpha-from-emission",), source_emits=FORWARD),
        Bug(("beta-reversed",), beta_reversed=True),
        *(Bug(("emission-of-wrong-step",), shift=(*shift, False)) for shift in shifts),
        *(Bug(("emission-of-wrong-step",), shift=(*shift, True)) for shift in shifts if shift[0]),
        Bug(("posterior-not-normalised",), posterior="undivided"),
        Bug(("posterior-without-beta",), posterior="filtered"),
        Bug(("path-reversed",), path="reversed"),
        *(Bug(("path-without-backpointers",), path=way) for way in ("greedy", "likeliest")),
        Bug(("perplexity-no-stop",), events_without_stop=True),
        Bug(("mstep-hard-counts",), counts="best path"),
    ]
