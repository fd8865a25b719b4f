"""Reading a model of first or second order whose first table is counted: from tagged text, or from given counts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, product
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import as_plain, count_corpus, count_rows, divided
from xlhmm.lesson.model import INITIAL, TABLES, Sentence
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder, always
from xlhmm.lesson.networks.network import Network
from xlhmm.lesson.table import START, STOP, Table
from xlhmm.messages import InputError, listed, notice, quietly, quoted, reading, unknown
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.data.options import Folder
from xlhmm.reading.entries import EntryReader, Names, check_names, declared_names
from xlhmm.reading.model_rows import Model, Rows, WrittenModel, chain_rows, emission_rows, has_stop, require
from xlhmm.reading.networks.chains import pair_states, second_order_rows


def read_counted(written: WrittenModel) -> Model:
    document = written.document
    _refuse_unsuited(document)
    network, names, counts, fields = _from_counts(written) if document.get("counts") else _from_corpus(written)
    if written.settings["smoothing"] and "pseudocount" not in document:
        notice(
            "smoothing is added in each reestimation, and not to the counts of table 0; for those, write pseudocount."
        )
    tables = {}
    for name in dict.fromkeys((INITIAL, *written.bodies)):
        body = written.bodies.get(name, {})
        place = f"scenarios.{name}.pseudocount" if "pseudocount" in body else "pseudocount"
        if name == INITIAL or body.keys() - {"note"}:
            pseudocount = values.as_smoothing((document | body).get("pseudocount", 0), place)
            base = divided(counts, network, pseudocount, fields.get("counted_tables", TABLES))
            tables[name] = _with_own_rows(written, name, network, names, base) if name != INITIAL else base
    if _is_second_order(document):
        return Model(network, names.states, names.symbols, tables, fields)
    return Model(None, names.states, names.symbols, {name: as_plain(each) for name, each in tables.items()}, fields)


def _is_second_order(document: dict[str, Any]) -> bool:
    return bool(document.get("order") == 2)


def _refuse_unsuited(document: dict[str, Any]) -> None:
    sources: list[str] = [key for key in ("tagged", "tagged_file") if key in document]
    if values.as_flag(document.get("counts", False), "counts"):
        sources.append("counts")
    if len(sources) > 1:
        raise InputError(f"give {sources[0]} or {sources[1]}, not both")
    if "stop" in document and sources in ([], ["counts"]):
        raise InputError(f"stop goes with tagged; otherwise give {STOP} its entries in the transitions, or none")
    if not sources:
        raise InputError("pseudocount is added to counts, so it goes with tagged, counts = true or an alignment")
    unsuited = ("room", "step_labels") if _is_second_order(document) else ()
    if key := next((key for key in unsuited if key in document), None):
        raise InputError(f"{key} cannot be combined with order (second order); leave one of the two out")
    if sources == ["counts"] and document.get("as_printed"):
        raise InputError("as_printed cannot be combined with counts, which are divided; leave one of the two out")


def _network(document: dict[str, Any], names: Names, stops: bool) -> Network:
    """It has every move, since a pseudocount or a retagged word can give any of them a probability."""
    if not _is_second_order(document):
        return expansions.first_order(Builder(), names.states, names.symbols, stops, (), always)
    if START in names.states:
        raise InputError(f"{START} stands before the first state and cannot be one itself; rename that state")
    pairs = set(product((START, *names.states), names.states))
    limits.at_most(limits.NODES, len(pairs), "pairs of states", "use fewer states")
    return expansions.second_order(Builder(), names.states, names.symbols, stops, pairs)


def _rows(written: WrittenModel, body: dict[str, Any], reader: EntryReader, names: Names) -> Rows:
    if _is_second_order(written.document):
        return second_order_rows(body, reader, names)
    return chain_rows(body, reader, names)[0] | emission_rows(body, reader, names)[0]


def _refuse_doubtful_points(rows: Rows, prefix: str) -> None:
    """Among whole counts, 16.241 may be sixteen thousand."""
    texts = {
        ".".join((*keys, outcome)): text
        for keys, row in rows.items()
        for outcome, text in row.items()
        if isinstance(text, str)
    }
    pointed = [place for place, text in texts.items() if "." in text]
    if pointed and all(re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]{3})+", texts[place]) for place in pointed):
        raise values.wrong(
            prefix + pointed[0], texts[pointed[0]], "written so that its point cannot stand for thousands"
        )


def _as_counts(rows: Rows, network: Network, prefix: str) -> Floats:
    outcomes = {each.keys: each.entries for each in network.distributions}
    _refuse_doubtful_points(rows, prefix)
    for keys, row in rows.items():
        place = prefix + ".".join(keys)
        if stray := next((outcome for outcome in values.as_mapping(row, place) if outcome not in outcomes[keys]), None):
            raise InputError(f"{place}: {unknown('outcome', stray, outcomes[keys])}")
        rows[keys] = {outcome: values.as_smoothing(count, f"{place}.{outcome}") for outcome, count in row.items()}
    return count_rows(rows, network)


def _from_counts(written: WrittenModel) -> tuple[Network, Names, Floats, dict[str, Any]]:
    document, reader = written.document, replace(written.reader(), of_counts=True)
    require(document, "transition", "a row of counts for each state")
    with quietly():
        names = (
            pair_states(document)
            if _is_second_order(document)
            else chain_rows(document, reader, declared_names(document))[1]
        )
        names = emission_rows(document, reader, names)[1]
    rows, fields = _rows(written, document, reader, names), dict[str, Any]()
    if "emission" not in document:  # the states are observed, and there is nothing to count about that
        names = names.with_seen_states()
        rows |= {("emission", state): {state: 1} for state in names.states}
        written.freeze("emission")
        fields = {"counted_tables": ("start", "transition")}
    network = _network(document, names, has_stop({INITIAL: rows}))
    counts = _as_counts(written.checked(rows, [each.keys for each in network.distributions], INITIAL), network, "")
    return network, names, counts, fields | {"counts": counts}


def _from_corpus(written: WrittenModel) -> tuple[Network, Names, Floats, dict[str, Any]]:
    document = written.document
    if key := next((key for key in TABLES if key in document), None):
        raise InputError(f"[{key}] is counted from the tagged corpus, so leave one of the two out")
    tagged = _tagged(document, written.folder)
    names = _names_of(tagged, declared_names(document))
    network = _network(document, names, values.as_flag(document.get("stop", True), "stop"))
    return network, names, count_corpus(tagged, network), {"tagged": tagged}


def _with_own_rows(written: WrittenModel, name: str, network: Network, names: Names, base: Table) -> Table:
    """A scenario's rows take the place of counted ones. Where the lesson gives counts, they are divided too."""
    reader = replace(written.reader(name), of_counts=bool(written.document.get("counts")))
    known = [each.keys for each in network.distributions]
    rows = written.checked(_rows(written, written.bodies[name], reader, names), known, name)
    if any(keys[0] == "transition" for keys in rows) and has_stop({INITIAL: rows}) != network.has_stop:
        raise InputError(f"{reader.prefix}transition: STOP must be in both the scenario and the lesson, or in neither")
    if reader.of_counts:
        own = divided(_as_counts(rows, network, reader.prefix), network, 0).values
        rows = {
            each.keys: dict(zip(each.entries, own[each.numbers].tolist(), strict=True))
            for each in network.distributions
            if each.keys in rows
        }
    return written.parameters(network, rows, name, base) if rows else base


def _tagged(document: dict[str, Any], folder: Folder | None) -> tuple[Sentence, ...]:
    from xlhmm.reading.corpus import parse_corpus, read_corpus  # slow to import, and few lessons need it

    if "tagged_file" in document:
        if not folder:
            raise InputError("tagged_file cannot be read here; write the text under tagged")
        return read_corpus(
            folder.path / values.as_text(document["tagged_file"], "tagged_file"), encoding=folder.options.encoding
        )
    if isinstance(document["tagged"], list):
        return tuple(_sentence(item, f"tagged, sentence {n}") for n, item in enumerate(document["tagged"], 1))
    text = values.as_text(document["tagged"], "tagged", limits.LESSON_BYTES)
    with reading("tagged"):
        return parse_corpus(text)


def _sentence(item: object, place: str) -> Sentence:
    pairs = values.as_list(item, place)
    if not pairs or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise values.wrong(place, item, 'pairs such as [["the", "DET"], ["end", "NOUN"]]')
    return tuple((as_word(word), as_word(tag)) for word, tag in pairs)


def _names_of(tagged: tuple[Sentence, ...], declared: Names) -> Names:
    """Those that are not declared are sorted, so that retagging a word does not reorder the table."""
    pairs = [pair for sentence in tagged for pair in sentence]
    if not pairs:
        raise InputError('tagged is empty; give it words with their tags, as in "the/D end/N"')
    limits.at_most(limits.STEPS, len(pairs), "tagged words", "use a smaller corpus")
    states = declared.states or tuple(sorted({values.as_name(tag, "a tag") for _, tag in pairs}))
    symbols = declared.symbols or tuple(sorted({values.as_name(word, "a tagged word") for word, _ in pairs}))
    check_names(states, symbols)
    _warn_of_slips(() if declared.states else states, () if declared.symbols else symbols)
    for number, sentence in enumerate(tagged, 1):
        for word, tag in sentence:
            values.as_choice(word, f"tagged, sentence {number}", "symbol", symbols)
            values.as_choice(tag, f"tagged, sentence {number}", "state", states)
    return Names(states, symbols)


def _warn_of_slips(tags: Sequence[str], words: Sequence[str]) -> None:
    """A mistyped tag is one more state, and a capital letter makes one more word. Either changes the counts."""
    if stopped := [quoted(tag) for tag in tags if re.fullmatch(r"\w+[.,;!?]", tag)]:
        notice(f"the punctuation in {listed(stopped, 4)} is read as part of the tag; remove it, or give it a tag.")
    for kind, names in (("tags", tags), ("words", words)):
        spellings = (list(group) for _, group in groupby(sorted(names, key=str.casefold), str.casefold))
        if twins := [" and ".join(map(quoted, group)) for group in spellings if len(group) > 1]:
            notice(f"these {kind} differ only in case, and are counted apart: {listed(twins, 4)}.")
