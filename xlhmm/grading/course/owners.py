"""Whose a file or a folder is. A course site's own naming decides, since a student chooses only the rest of a name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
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
    """Finds students on a roster by their names, and by anything else that only their own row holds, such as an ID."""

    def __init__(self, roster: Roster) -> None:
        self._spellings = {name: _spellings(name) for name in roster.students}
        self._by_word: dict[str, set[str]] = defaultdict(set)
        for name, spellings in self._spellings.items():
            for word in {word for words in spellings for word in (*words, *run_together(words))}:
                self._by_word[word].add(name)
        spelt = {name: set(_identifiers(row.cells)) for name, row in roster.students.items()}
        counts = Counter(each for identifiers in spelt.values() for each in identifiers)
        self._by_id = {each: name for name, identifiers in spelt.items() for each in identifiers if counts[each] == 1}

    def of(self, parts: Sequence[str], maker: str = "") -> str:
        """The student whom a file's folders, the outermost first, or its own name speak of. Empty if none does.

        `maker` is whom it was built for, which settles between namesakes if no ID does.
        """
        if site := site_naming(parts):
            by_id = self._identified([site["name"], site.get("id", "")])
            if not (found := self._named_in(site["name"]) or set(by_id[:1])):
                raise InputError(f"was handed in by {quoted(site['name'])}, who is not on the roster")
        else:
            by_id = self._identified([each for part in parts for each in (part, Path(part).stem)])
            found = next(filter(None, map(self._named_in, parts)), set(by_id[:1]))
            by_id += self._identified([word for part in parts for word in plain_words(part)])
        return found.pop() if len(found) == 1 else next((name for name in (*by_id, maker) if name in found), "")

    def _identified(self, texts: Sequence[str]) -> list[str]:
        return [name for text in texts if (name := self._by_id.get("".join(plain_words(text))))]

    def _named_in(self, text: str) -> set[str]:
        """The students with the longest name that the text holds."""
        words, lengths = set(plain_words(text)), {}
        for name in {name for word in words for name in self._by_word.get(word, ())}:
            lengths[name] = max((len(each) for each in self._spellings[name] if is_among(each, words)), default=0)
        found = {name for name, length in lengths.items() if length == max(lengths.values()) > 0}
        accented = set(words_of(unicodedata.normalize("NFC", text).casefold()))
        is_in_accents = len({"".join(self._spellings[name][0]) for name in found}) < len(found)
        return {name for name in found if is_in_accents and is_among(words_of(name.casefold()), accented)} or found


def _spellings(name: str) -> list[list[str]]:
    """A name's words. If a number has been added to tell namesakes apart, a course site leaves that out."""
    words = plain_words(name)
    letters = list(takewhile(str.isalpha, words))
    return [words] if letters in (words, []) else [words, letters, *([letters[:-1]] if len(letters) > 2 else [])]


def _identifiers(cells: Sequence[str]) -> Iterator[str]:
    """A row's IDs, user names and addresses, each without its punctuation. A mark such as 7 identifies nobody."""
    for cell in cells:
        spellings = ("".join(plain_words(each)) for each in (cell, cell.partition("@")[0], cell.rpartition(" ")[2]))
        yield from (each for each in spellings if len(each) > 1 and (each.isdecimal() or " " not in cell))


def run_together(name: Sequence[str]) -> set[str]:
    """Course sites run a name's parts together with the surname first, as in `leeann`."""
    return {"".join([*name[first:], *name[:first]]) for first in range(len(name))}


def is_among(name: Sequence[str], words: set[str]) -> bool:
    """Whether some words hold a name."""
    return words >= set(name) or not words.isdisjoint(run_together(name))
