"""`xlhmm build`."""

from pathlib import Path
from typing import Unpack

from xlhmm.commands.loading import DEFAULT, LessonLike, Options, load_lesson
from xlhmm.commands.saving import save_lesson
from xlhmm.files import PathLike, as_path
from xlhmm.messages import Progress, silent


def build(
    lesson: LessonLike = DEFAULT,
    output: PathLike | None = None,
    *,
    force: bool = False,
    exercise: bool = False,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Path:
    """Write the lesson's workbook, and return where it is."""
    loaded = load_lesson(lesson, **options)
    path = Path("output", f"{loaded.name}.xlsx") if output is None else as_path(output, "the output")
    save_lesson(loaded, path, force, exercise, progress)
    return path
