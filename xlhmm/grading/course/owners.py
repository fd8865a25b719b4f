"""Whose a file or a folder is. A course site's own naming decides, since a student chooses only the rest of a name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from xlhmm.grading.course.students import plain_words
from xlhmm.messages import InputError, quoted
from xlhmm.reading.roster import Roster, words_of

_SITES = (
    re.compile(r"(?P<name>.+?)_(?P<id>[0-9]+)_assignsubmission_"),  # Moodle
    re.compile(r"(?P<name>[^_]+)(?:_LATE|_late)?_(?P<id>[0-9]+)_[0-9]{3,}_"),  # Canvas
    re.compile(r"[0-9]+-[0-9]+ - (?P<name>.+?) ?- "),  # Brightspace
    re.compile(r".*?_(?P<name>[^_]+)_attempt_[0-9]{4}-"),  # Blackboard, which gives the user's name
)


def site_naming(parts: Sequence[str]) -> dict[str, str]:
    """The `name`, and perhaps the `id`, that a course site put before the outermost of a file's folders or its name."""
    matches = (match for part in parts for site in _SITES if (match := site.match(part)))
    return next((match.groupdict() for match in matches), {})


class Owners:
    """Finds students on a roster by their names, or by anything else that only their own row holds."""

    def __init__(self, roster: Roster) -> None:
        self._names = {name: plain_words(name) for name in roster.students}
        self._by_word: dict[str, set[str]] = defaultdict(set)
        for name, words in self._names.items():
            for word in (*words, *run_together(words)):
                self._by_word[word].add(name)
        spelt = {name: set(_identifiers(row.cells)) for name, row in roster.students.items()}
        counts = Counter(each for identifiers in spelt.values() for each in identifiers)
        self._by_id = {each: name for name, identifiers in spelt.items() for each in identifiers if counts[each] == 1}

    def of(self, parts: Sequence[str]) -> str:
        """The student whom a file's folders, the outermost first, or its own name speak of. Empty if none does."""
        if site := site_naming(parts):
            name, number = site["name"], site.get("id", "")
            owner = self._named_in(name) or self._by_id.get("".join(plain_words(name))) or self._by_id.get(number)
            if not owner:
                raise InputError(f"was handed in by {quoted(name)}, who is not on the roster")
            return owner
        by_name = map(self._named_in, parts)
        by_id = (self._by_id.get("".join(plain_words(each))) for part in parts for each in (part, Path(part).stem))
        return next(filter(None, (*by_name, *by_id)), "")

    def _named_in(self, text: str) -> str:
        words = set(plain_words(text))
        found = {name for word in words for name in self._by_word.get(word, ()) if is_among(self._names[name], words)}
        longest = max((len(self._names[name]) for name in found), default=0)
        found = {name for name in found if len(self._names[name]) == longest}
        if len(found) > 1:  # their names may differ in an accent
            accented = set(words_of(unicodedata.normalize("NFC", text).casefold()))
            found = {name for name in found if is_among(words_of(name.casefold()), accented)}
        return found.pop() if len(found) == 1 else ""


def _identifiers(cells: Sequence[str]) -> Iterator[str]:
    """A row's IDs, user names and addresses, each without its punctuation. A mark such as 7 identifies nobody."""
    for cell in cells:
        spellings = ("".join(plain_words(each)) for each in (cell, cell.partition("@")[0]))
        yield from (each for each in spellings if len(each) > 1)


def run_together(name: Sequence[str]) -> set[str]:
    """Course sites run a name's parts together with the surname first, as in `leeann`."""
    return {"".join([*name[first:], *name[:first]]) for first in range(len(name))}


def is_among(name: Sequence[str], words: set[str]) -> bool:
    """Whether some words hold a name."""
    return words >= set(name) or not words.isdisjoint(run_together(name))
