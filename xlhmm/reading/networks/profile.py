"""Reading a profile: its alignment, typed or in a file, and its pseudocounts."""

from collections.abc import Sequence
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import divided
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.networks.network import GAP, Network, Text
from xlhmm.lesson.networks.profile import count_alignment, match_columns, profile_network, profile_states
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, counted, notice, quoted, reading, unknown
from xlhmm.parsing.alignments import aligned_rows
from xlhmm.reading.entries import EntryReader, Names, declared_names
from xlhmm.reading.model_rows import Model, Rows, WrittenModel, as_rows
from xlhmm.reading.networks.texts import inline_or_file

GAP_MARKS = "-.~–—"


def read_alignment(value: object, place: str, symbols: Sequence[str]) -> Text:
    if isinstance(value, str):
        text = values.as_text(value, place, limits.DATA_BYTES)
        with reading(place):
            rows = aligned_rows(text, place)
    else:
        rows = [
            "".join(map(str, item)) if isinstance(item, list) else "".join(values.as_text(item, place).split())
            for item in values.as_list(value, place)
        ]
    if not rows or not rows[0]:
        raise InputError(f'{place} is empty; give it rows such as ["VGA--H", "V---NV"]')
    limits.at_most(limits.ALIGNMENT_ROWS, len(rows), f"rows in {place}", "use fewer sequences")
    limits.at_most(limits.ALIGNMENT_COLUMNS, max(map(len, rows)), f"columns in {place}", "use a part of it")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{place}: row {number}, {quoted(row)}, has {counted(len(row), 'column')} where the first has "
                f"{len(rows[0])}; write {GAP} for each gap"
            )
    return tuple(
        tuple(_letter(each, f"{place}, row {r}, column {c}", symbols) for c, each in enumerate(row, 1))
        for r, row in enumerate(rows, 1)
    )


def _letter(written: str, place: str, symbols: Sequence[str]) -> str:
    """Lower case only marks an insertion."""
    if written in GAP_MARKS:
        return GAP
    if not symbols:
        return values.as_name(written.upper() if len(written.upper()) == 1 else written, place)
    if found := next((each for each in (written, written.swapcase()) if each in symbols), None):
        return found
    raise InputError(f"{place}: {unknown('symbol', written, symbols)}. Correct it, or add it to `symbols`")


def _symbols(declared: Sequence[str], alignment: Text) -> tuple[str, ...]:
    if odd := next((symbol for symbol in declared if len(symbol) > 1 or symbol in GAP_MARKS), None):
        raise values.wrong("a name in symbols", odd, "one letter of the alignment, and no mark of a gap")
    if declared:
        return tuple(declared)
    symbols = tuple(sorted({letter for row in alignment for letter in row} - {GAP}))
    notice(f"the lesson gives no symbols, so they are the {len(symbols)} letters that the alignment has.")
    return symbols


def read_profile(written: WrittenModel) -> Model:
    declared = declared_names(written.document).symbols
    value, place = inline_or_file(written.document, "alignment", written.folder)
    alignment = read_alignment(value, place, declared)
    threshold = values.as_probability(
        written.document.get("match_threshold", Lesson.match_threshold), "match_threshold"
    )
    if not (length := sum(match_columns(alignment, threshold))):
        share = "half" if threshold == Lesson.match_threshold else f"{threshold:g}"
        raise InputError(f"{place} has no match column: in each, at least {share} of the rows have a gap")
    limits.at_most(limits.MATCH_COLUMNS, length, f"match columns in {place}", "use a part of it")
    names = Names(profile_states(length), _symbols(declared, alignment))
    network = profile_network(length, names.symbols)
    counts = count_alignment(alignment, threshold, network)
    base = divided(counts, network, values.as_smoothing(written.document.get("pseudocount", 1), "pseudocount"))
    tables = {
        name: _scenario(written, name, network, counts, base)
        for name, body in written.bodies.items()
        if body.keys() - {"note"}
    }
    fields = {"alignment": alignment, "match_threshold": threshold}
    return Model(network, names.states, names.symbols, tables | {INITIAL: base}, fields)


def _typed_rows(body: dict[str, Any], reader: EntryReader) -> Rows:
    rows: Rows = {("start",): values.as_mapping(body["start"], f"{reader.prefix}start")} if "start" in body else {}
    for table in ("transition", "emission"):
        rows |= as_rows(body.get(table, {}), table, prefix=reader.prefix)
    return rows


def _scenario(written: WrittenModel, name: str, network: Network, counts: Floats, base: Table) -> Table:
    """A scenario counts with its own pseudocount, or gives rows in place of the counted ones, or both."""
    body = written.bodies[name]
    if "pseudocount" in body:
        base = divided(counts, network, values.as_smoothing(body["pseudocount"], f"scenarios.{name}.pseudocount"))
    known = [each.keys for each in network.distributions]
    rows = written.checked(_typed_rows(body, written.reader(name)), known, name)
    return written.parameters(network, rows, name, base) if rows else base
