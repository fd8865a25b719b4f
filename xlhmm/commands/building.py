"""`xlhmm build`."""

from pathlib import Path
from typing import Unpack

from xlhmm.commands.loading import DEFAULT, LessonLike, Options, load_lesson
from xlhmm.commands.saving import save_lesson
from xlhmm.files import PathLike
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
    if output is None:
        # Kinds of workbook that belong side by side do not share a name: an exercise and its key, say.
        algorithm, seed = options.get("algorithm"), options.get("seed")
        name = loaded.name + "-viterbi" * (algorithm == "viterbi" and not loaded.name.endswith("viterbi"))
        output = Path("output", f"{name}{'' if seed is None else f'-{seed}'}{'-exercise' * exercise}.xlsx")
    save_lesson(loaded, Path(output), force, exercise, progress)
    return Path(output)
