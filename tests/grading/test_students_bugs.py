"""Naming the faults behind printouts. Each is written here as a student would make it."""

from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest
from student import invented, solve

import xlhmm

RUN = invented("C H", "1 2 3", 12, seed=2)
STOPPING = invented("C H", "1 2 3", 12, stop=True, seed=2)
START, MOVE, EMIT = (RUN.lesson[part] for part in ("start", "transition", "emission"))
SEEN = np.eye(3)[[RUN.symbols.index(word) for word in RUN.words]]
GAMMA = RUN.posterior
ARCS = RUN.transition * GAMMA[:-1].sum(axis=0)[:, None]
EMITTED = SEEN @ EMIT.T
BARE_ARCS = RUN.alpha[:-1, :, None] * MOVE * RUN.beta[1:, None]


def forward(first, step):
    return np.array(list(accumulate(EMITTED[1:], step, initial=first)))


def rows(counts):
    return counts / counts.sum(axis=1, keepdims=True)


def rerun(run, **changed):
    return solve(
        run.states,
        run.symbols,
        run.words,
        *((run.lesson | changed)[part] for part in ("start", "transition", "emission")),
    )


def diagnosis(run, tmp_path, **results):
    (tmp_path / "answer.txt").write_text("\n".join(f"{name} =\n{values}" for name, values in results.items()))
    report = xlhmm.check(run.lesson, tmp_path / "answer.txt")
    assert not report.ok
    return report.diagnosis


@pytest.mark.parametrize(
    ("name", "results"),
    [
        ("mstep-counts-last-step", {"A": ARCS / GAMMA.sum(axis=0)[:, None]}),
        ("mstep-misses-last-step", {"B": rows(GAMMA[:-1].T @ SEEN[:-1])}),
        ("mstep-misses-last-step", {"B": GAMMA.T @ SEEN / GAMMA[:-1].sum(axis=0)[:, None]}),
        ("mstep-not-normalised", {"A": ARCS, "B": GAMMA.T @ SEEN}),
        ("mstep-wrong-total", {"B": rows(SEEN.T @ GAMMA).T}),
        ("mstep-arc-from-posteriors", {"A": rows(GAMMA[:-1].T @ GAMMA[1:])}),
        ("mstep-start-from-all-steps", {"pi": GAMMA.mean(axis=0)}),
        ("mstep-hard-counts", {"B": rows(np.eye(2)[RUN.path].T @ SEEN)}),
        ("mstep-arc-without-emission", {"A": rows(sum(arc / arc.sum() for arc in BARE_ARCS))}),
        ("no-first-emission", {"alpha": forward(START, lambda row, emitted: row @ MOVE * emitted)}),
        ("alpha-from-emission", {"alpha": forward(START * EMITTED[0], lambda row, emitted: row * emitted @ MOVE)}),
        ("path-reversed", {"path": RUN.names[::-1]}),
        ("transposed-transition", {"alpha": rerun(RUN, transition=MOVE.T).alpha}),
        ("no-start", {"alpha": rerun(RUN, start=[1, 1]).alpha, "beta": RUN.beta}),
        ("beta-includes-own-emission", {"beta": RUN.beta * EMITTED}),
        ("negated-log", {"loglik": -np.log(RUN.likelihood)}),
    ],
)
def test_bugs_are_named(name, results, tmp_path):
    assert diagnosis(RUN, tmp_path, **results) == name


def test_of_two_bugs_one_is_named(tmp_path):
    faulty = rerun(STOPPING, start=[1, 1], transition=STOPPING.lesson["transition"][:, :2])
    assert diagnosis(STOPPING, tmp_path, alpha=faulty.alpha, beta=faulty.beta) in ("no-stop", "no-start")


def test_numbers_that_no_bug_gives_get_no_name(tmp_path):
    noise = np.random.default_rng(0).uniform(0.5, 2, RUN.alpha.shape)
    assert diagnosis(RUN, tmp_path, alpha=RUN.alpha * noise, beta=RUN.beta * noise) is None


def test_faults_that_only_some_lessons_can_show(tmp_path):
    misled = invented("C H", "1 2 3", 12, seed=0)
    assert diagnosis(misled, tmp_path, path=misled.mu.argmax(axis=1)) == "path-without-backpointers"
    smoothed = replace(RUN, lesson=RUN.lesson | {"smoothing": 1})
    assert diagnosis(smoothed, tmp_path, B=RUN.emission) == "mstep-no-smoothing"
    lesson = {key: value for key, value in RUN.lesson.items() if key != "observations"}
    several = replace(RUN, lesson=lesson | {"sequences": [["1", "1", "3"], RUN.words]})
    assert diagnosis(several, tmp_path, B=RUN.emission) == "mstep-one-sequence"
    assert diagnosis(STOPPING, tmp_path, perplexity=STOPPING.likelihood ** (-1 / 12)) == "perplexity-no-stop"
    measured = replace(RUN, lesson="thermometer")
    sds = xlhmm.trace("thermometer").tables[1].emission[:, 1]
    assert diagnosis(measured, tmp_path, sd=sds**2) == "mstep-variance-for-sd"
