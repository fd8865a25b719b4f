"""`xlhmm.from_hmmlearn`."""

from typing import Any

import numpy as np

from xlhmm.commands.loading import load_lesson
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.values import as_list, as_whole
from xlhmm.messages import InputError, listed, notice, reading
from xlhmm.reading.documents import plain

_DIRICHLET_PRIORS = {"startprob_prior": "start", "transmat_prior": "transition", "emissionprob_prior": "emission"}
_NEUTRAL: dict[str, set[float]] = {
    "means_weight": {0},
    "covars_prior": {0},
    "covars_weight": {0, 1},
    "weights_prior": {1},
    "lambdas_prior": {0},
    "lambdas_weight": {0},
}
"""The other priors, with the values at which each does nothing."""


def from_hmmlearn(model: object, X: object, lengths: object = None) -> Lesson:
    """A lesson from one of hmmlearn's models, fitted or set by hand, and data in the form that its `fit` takes.

    The states and the symbols are numbered from 0, as hmmlearn numbers them.
    """
    with reading("from_hmmlearn"):
        tables = {key: _parameter(model, name) for key, name in (("start", "startprob_"), ("transition", "transmat_"))}
        emission, letters = _emission(model)
        rows = as_list(plain(X, "X"), "X")
        if hasattr(model, "n_trials"):
            _check_one_trial(model.n_trials, rows)
        steps = (
            rows if "features" in emission else [_observation(*each, "family" in emission) for each in enumerate(rows)]
        )
        sizes = [len(steps)] if lengths is None else as_list(plain(lengths, "lengths"), "lengths")
        ends = np.cumsum([as_whole(size, "an item of lengths", 1, max(1, len(steps))) for size in sizes]).tolist()
        if ends[-1:] != [len(steps)]:
            raise InputError(f"lengths sum to {sum(sizes)}, but X has {len(steps)} rows; make them agree")
    letters = {"start": "s", "transition": "t", **letters}
    frozen = [table for table, letter in letters.items() if letter not in getattr(model, "params", letter)]
    if set(frozen) >= letters.keys() - {"start", "transition"}:
        frozen = [*(table for table in frozen if table in ("start", "transition")), "emission"]
    lesson = load_lesson(
        {
            **tables,
            "title": f"{type(model).__name__} from hmmlearn",
            **emission,
            "sequences": [steps[start:end] for start, end in zip([0, *ends], ends, strict=False)],
            "frozen": frozen,
            "smoothing": _smoothing(model, frozen),
        }
    )
    return lesson


def _smoothing(model: object, frozen: list[str]) -> float:
    """What equal Dirichlet priors add to every count. A notice names the priors that a lesson cannot follow."""

    def settings(priors: dict[str, str]) -> dict[str, set[float]]:
        names = [name for name, table in priors.items() if table not in frozen and hasattr(model, name)]
        return {name: set(np.ravel(getattr(model, name)).tolist()) for name in names}

    dirichlet = settings(_DIRICHLET_PRIORS)
    concentrations = set[float]().union(*dirichlet.values()) or {1.0}
    equal = len(concentrations) == 1 and min(concentrations) >= 1
    dropped = [] if equal else [name for name, given in dirichlet.items() if given != {1}]
    neutral = _NEUTRAL | _neutral_for_mixture(model)
    others = settings(dict.fromkeys(neutral, "emission"))
    dropped += [name for name, given in others.items() if not given <= {None, *neutral[name]}]
    if dropped:
        notice(f"the lesson leaves out the model's {listed(dropped)}, so it will not learn exactly as the model does.")
    return min(concentrations) - 1 if equal else 0


def _neutral_for_mixture(model: Any) -> dict[str, set[float]]:
    """A GMMHMM has other priors on its variances. These are the values that it fills in when none is given."""
    if not hasattr(model, "n_mix"):
        return {}
    defaults = {"diag": (-1.5, 0), "spherical": (-(model.n_mix + 2) / 2, 0), "full": (0, -3)}
    prior, weight = defaults.get(model.covariance_type, (0, -(model.n_mix + 2)))
    return {"covars_prior": {prior}, "covars_weight": {weight}}


def _emission(model: object) -> tuple[dict[str, Any], dict[str, str]]:
    """The keys of the lesson that give the emissions, and hmmlearn's letter for each of their tables."""
    name = type(model).__name__
    if hasattr(model, "emissionprob_"):
        return {"emission": _parameter(model, "emissionprob_")}, {"emission": "e"}
    if hasattr(model, "lambdas_"):
        rates = np.array(_parameter(model, "lambdas_"), dtype=float)
        if rates.size != len(rates):
            raise InputError(f"the {name} has {rates.shape[1]} features; a lesson observes one count at each step")
        return {"family": "poisson", "emission": rates.reshape(-1, 1).tolist()}, {"emission": "l"}
    if hasattr(model, "means_"):
        return _normals(model)
    raise InputError(
        f"the emissions of a {name} cannot be taught, or are not set; "
        "use a CategoricalHMM, a PoissonHMM, a GaussianHMM or a GMMHMM"
    )


def _normals(model: object) -> tuple[dict[str, Any], dict[str, str]]:
    """Those of a GaussianHMM or a GMMHMM."""
    is_mixture, kind = hasattr(model, "n_mix"), getattr(model, "covariance_type", "diag")
    means = np.array(_parameter(model, "means_"), dtype=float)
    means = means.reshape(len(means), means.shape[1] if is_mixture else 1, -1)
    n, m, d = means.shape
    if d > 1 and kind in ("full", "tied"):
        raise InputError(
            f"the {type(model).__name__} has covariance_type={kind!r}, and a full covariance is not supported; "
            "use 'diag' or 'spherical'"
        )
    if (kind == "spherical" and d > 1) or (kind == "tied" and is_mixture):
        notice(f"the model's {kind} variances are equal at first, but the lesson learns each one apart.")
    # A GaussianHMM's `covars_` fails on a model that was set by hand.
    variances = np.array(_parameter(model, "covars_" if is_mixture else "_covars_"), dtype=float)
    shape = ((n, 1, 1) if is_mixture else (1, 1, 1)) if kind == "tied" else (n, m, -1)
    variances = np.broadcast_to(variances.reshape(shape), means.shape)
    rows: dict[str, Any] = {}
    for j in range(n):
        bells = [{"mean": means[j, k].tolist(), "variance": variances[j, k].tolist()} for k in range(m)]
        weights = _parameter(model, "weights_")[j] if is_mixture else []
        rows[str(j)] = [{"weight": weight, **bell} for weight, bell in zip(weights, bells, strict=False)] or bells[0]
    keys = {"family": "gaussian", "shared_sd": kind == "tied" and not is_mixture, "emission": rows}
    return keys | ({"features": d} if d > 1 else {}), {"mean": "m", "sd": "c"} | ({"weight": "w"} if is_mixture else {})


def _parameter(model: object, name: str) -> Any:
    if not hasattr(model, name):
        raise InputError(
            f"the {type(model).__name__} has no {name}; give a model from hmmlearn, fitted or with that set"
        )
    return plain(getattr(model, name), name)


def _check_one_trial(n_trials: Any, rows: list[Any]) -> None:
    """A MultinomialHMM that was set by hand may leave `n_trials` to be counted from the rows of X."""
    counts = [sum(row) for row in rows if isinstance(row, list) and all(isinstance(n, int | float) for n in row)]
    trials = max(counts, default=1) if n_trials is None else np.max(n_trials)
    if trials > 1:
        raise InputError(
            f"the MultinomialHMM has n_trials={trials:g}, but a lesson observes one symbol at each step; "
            "use a CategoricalHMM, or a MultinomialHMM with n_trials=1"
        )


def _observation(number: int, row: Any, is_number: bool) -> object:
    """A MultinomialHMM counts the symbols of each step, and one with a single trial is categorical."""
    if not isinstance(row, list):
        return row
    if len(row) == 1:
        return row[0]
    if not is_number and row.count(1) == 1 and row.count(0) == len(row) - 1:
        return row.index(1)
    raise InputError(f"row {number} of X is {row[:12]}; each row must hold one observation, as X.reshape(-1, 1) does")
