"""Random lessons of each kind of network: against all their paths, and through the engines."""

import pytest
from helpers import ENGINES, needs_gnumeric, needs_libreoffice, overlaps, recalculated_by_gnumeric
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import KINDS, by_listing, random_network, rows_of
from office import delete_sheet, insert_columns, insert_rows, rename_sheet
from pytest import approx

import xlhmm
from xlhmm.commands.building import plan_worksheet
from xlhmm.commands.saving import plan_workbook
from xlhmm.lesson.document import network_tables

SEEDS = st.integers(0, 10**6)


def smoothed_alike(kind, document):
    """Smoothing also reaches the moves that a lesson leaves out, unless it has silent states."""
    if kind == "second order" and document["smoothing"]:
        document["start"] = dict.fromkeys(document["emission"], 0) | document["start"]
    return document


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
@settings(max_examples=20)
def test_two_reestimations_agree_with_listing_all_paths(kind, seed):
    document = smoothed_alike(kind, random_network(kind, seed))
    traced = xlhmm.trace(document)
    for trellis, table, (likelihood, rows) in zip(
        traced.trellises, traced.tables[1:], by_listing(kind, document), strict=False
    ):
        assert trellis.log_likelihood == approx(likelihood, abs=1e-9)
        for keys, row in rows_of(network_tables(traced.lesson, table, None)).items():
            assert row == approx({outcome: rows[keys].get(outcome, 0) for outcome in row}, abs=1e-9), keys


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
@settings(max_examples=10)
def test_viterbi_finds_the_best_of_all_paths(kind, seed):
    document = smoothed_alike(kind, random_network(kind, seed))
    traced, listed = xlhmm.trace(document, algorithm="viterbi"), by_listing(kind, document, viterbi=True)
    rounds = 1 if kind in ("profile", "pair") else 2  # there, paths that use different entries can tie
    for trellis, (likelihood, _) in zip(traced.trellises[:rounds], listed, strict=False):
        assert trellis.log_likelihood == approx(likelihood, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
@settings(max_examples=6)
@pytest.mark.sweep(1)
def test_every_cell_is_right(tmp_path_factory, kind, seed):
    document = random_network(kind, seed, most_states=6, most_steps=5, options=True)
    path = xlhmm.build(document, tmp_path_factory.mktemp("random") / "lesson.xlsx")
    verdict = xlhmm.verify(path, engine="formualizer", trials=3)
    assert verdict.ok, verdict.as_text()
    assert xlhmm.trace(path).perplexity == approx(xlhmm.trace(document).perplexity)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("engine", [ENGINES[0], ENGINES[2], pytest.param("saved", marks=needs_gnumeric)])
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.sweep(1)
def test_the_other_engines_agree(tmp_path, kind, engine, algorithm):
    document = random_network(kind, 5, most_states=6, most_steps=4) | {"scaling": kind != "pair", "iterations": 1}
    path = xlhmm.build(document, tmp_path / "lesson.xlsx", algorithm=algorithm)
    verdict = xlhmm.verify(
        recalculated_by_gnumeric(path, tmp_path) if engine == "saved" else path, engine=engine, trials=1
    )
    assert verdict.ok, verdict.as_text()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.sweep(2)
def test_nothing_is_placed_on_top_of_anything_else(kind):
    for seed in range(12):
        document = random_network(kind, seed, most_states=8, most_steps=(4, 20)[seed % 2], options=True)
        lesson = xlhmm.load_lesson(document)
        assert overlaps(plan_workbook(lesson)[1]) == [], seed
        if not lesson.paired:
            assert overlaps(plan_worksheet(lesson, exam=False)) == [], seed


@needs_libreoffice
@pytest.mark.parametrize("template", ["silent", "globins", "misspellings"])
def test_a_rearranged_workbook_still_verifies(built, office, template, tmp_path):
    edits = [insert_rows(sheet, 2) for sheet in ("Trellises", "Decoding", "Scenarios")]
    edits += [insert_columns("Trellises", "A"), rename_sheet("Trellises", "My lecture"), delete_sheet("Learning")]
    path = office.edit(built(template), tmp_path / "mine.xlsx", *edits)
    verdict = xlhmm.verify(path, engine="formualizer")
    assert (verdict.first, verdict.rewritten, verdict.gone) == (None, (), ("Learning",))
    assert xlhmm.trace(path).perplexity == approx(xlhmm.trace(template).perplexity)
