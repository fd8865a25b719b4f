"""Live Excel workbooks for teaching hidden Markov models.

Each command is a function here: `build`, `trace`, `verify`, `list_templates`, `new`, `check` and `tag`.
`build_roster` and `grade` are `build` and `check` for a whole class, and `check_program` and `grade_programs`
are `check --run` for one student and for a class.
They are imported on first use, so that `xlhmm --help` loads neither numpy nor an engine.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlhmm.catalogue import list_templates as list_templates
    from xlhmm.commands.building import build as build
    from xlhmm.commands.building import build_roster as build_roster
    from xlhmm.commands.checking import check as check
    from xlhmm.commands.checking import grade as grade
    from xlhmm.commands.converting import from_hmmlearn as from_hmmlearn
    from xlhmm.commands.loading import load_lesson as load_lesson
    from xlhmm.commands.running import check_program as check_program
    from xlhmm.commands.running import grade_programs as grade_programs
    from xlhmm.commands.starting import new as new
    from xlhmm.commands.tagging import tag as tag
    from xlhmm.commands.tracing import trace as trace
    from xlhmm.commands.verifying import verify as verify
    from xlhmm.lesson.model import Lesson as Lesson
    from xlhmm.messages import InputError as InputError

_HOMES = {
    "InputError": "messages",
    "Lesson": "lesson.model",
    "build": "commands.building",
    "build_roster": "commands.building",
    "check": "commands.checking",
    "check_program": "commands.running",
    "from_hmmlearn": "commands.converting",
    "grade": "commands.checking",
    "grade_programs": "commands.running",
    "list_templates": "catalogue",
    "load_lesson": "commands.loading",
    "new": "commands.starting",
    "tag": "commands.tagging",
    "trace": "commands.tracing",
    "verify": "commands.verifying",
}
__all__ = [
    "InputError",
    "Lesson",
    "build",
    "build_roster",
    "check",
    "check_program",
    "from_hmmlearn",
    "grade",
    "grade_programs",
    "list_templates",
    "load_lesson",
    "new",
    "tag",
    "trace",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'xlhmm' has no attribute {name!r}")
    return getattr(import_module(f"xlhmm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
