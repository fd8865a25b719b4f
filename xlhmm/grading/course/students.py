"""Each student's own data, and the name of their files."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.sampling import draw
from xlhmm.messages import InputError, counted, notice, quoted
from xlhmm.reading.roster import words_of
from xlhmm.reference.iterations import needs_scaling

_DRAWS = 20
"""How often data that another student has are drawn again."""


@dataclass(frozen=True)
class Student:
    """One name on a roster, with that student's own lesson."""

    name: str
    lesson: Lesson
    """With the student's own data, and their name in its title."""


def file_stem(name: str) -> str:
    """A file's name for a student, which is safe on every system and stays in its folder."""
    stem = "-".join(words_of(name))
    try:
        os.fsencode(stem)
    except UnicodeError:
        raise InputError(
            f"{quoted(name)} cannot be spelt in a file's name in this locale; set LC_ALL=C.UTF-8"
        ) from None
    return f"{stem}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)[0-9]|", stem) else stem


def built_for(lesson: Lesson) -> str:
    """The name of the student in the title of a worksheet's lesson, if it has one."""
    return lesson.title.rpartition(" (for ")[2][:-1] if re.search(r" \(for .*\)$", lesson.title) else ""


def plain_words(text: str) -> list[str]:
    """Without case or accents, which a file's name may lose on its way."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.findall(r"[^\W_]+", plain.casefold())


def students(lesson: Lesson, names: Collection[str], seed: int | None) -> list[Student]:
    """Each student's data follow from their name and the seed, so a roster can grow at its end."""
    found, taken, shared = [], set(), 0
    for name in names:
        for attempt in range(_DRAWS):
            digest = hashlib.sha256(f"{seed or 0} {' '.join(plain_words(name))} {attempt}".encode()).digest()
            own = draw(lesson, int.from_bytes(digest[:4]))
            if own.words not in taken:
                break
        shared += own.words in taken
        taken.add(own.words)
        found.append(Student(name, replace(own, title=f"{lesson.title} (for {name})")))
    if shared:
        possible = len(lesson.symbols) ** lesson.observations_seen
        size = f"only {counted(possible, 'possible data set')}" if 0 < possible < 10**6 else "few likely data sets"
        notice(
            f"the lesson has {size}, too few to go round: {shared:,} of {counted(len(names), 'student')} got the same "
            "data as another. Draw longer data with --seed N --steps N."
        )
    return found


def with_one_scaling(roster: Sequence[Student]) -> list[Student]:
    """If one student's data are so improbable that the trellis must be scaled, the whole class is asked to scale."""
    if not any(needs_scaling(student.lesson) for student in roster):
        return list(roster)
    return [replace(student, lesson=replace(student.lesson, scaling=True)) for student in roster]
