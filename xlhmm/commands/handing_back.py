"""What `check` reads and writes for a whole class: the folder that was handed in, and the files of results."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from xlhmm import limits
from xlhmm.files import PathLike, as_path, read_bytes, write_atomically
from xlhmm.grading.course.feedback import feedback_files
from xlhmm.grading.course.gradebook import Gradebook
from xlhmm.messages import InputError, reading
from xlhmm.reading.roster import Roster

_LITTER = ("thumbs.db", "desktop.ini", "__macosx", "__pycache__")


def is_litter(name: str) -> bool:
    """Whether a file or a folder is hidden, a lock, or made by the system."""
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def paths_among(arguments: Iterable[object]) -> set[Path]:
    """The whole paths of those arguments that may name files."""
    names = (os.fspath(each) for each in arguments if isinstance(each, str | os.PathLike))
    return {Path(os.path.realpath(name)) for name in names if "\0" not in name}


@dataclass(frozen=True)
class Destinations:
    """Where the results of grading a class are to go."""

    gradebook: Path | None
    upload: Path | None
    feedback: Path | None
    force: bool

    @staticmethod
    def of(
        output: PathLike | None,
        upload: PathLike | None,
        feedback: PathLike | None,
        force: bool,
        roster: PathLike | None,
        inputs: Iterable[object],
    ) -> "Destinations":
        """Refuse what can be refused before anything is marked. Nothing replaces one of the inputs."""
        named = {"-o": output, "--upload": upload, "--feedback": feedback}
        paths = {flag: None if value is None else as_path(value, flag) for flag, value in named.items()}
        if upload is not None and roster is None:
            raise InputError("--upload writes the roster with a column of points; give --roster FILE too")
        taken = paths_among([roster, *inputs])
        for flag, path in ((flag, path) for flag, path in paths.items() if path):
            if flag != "--feedback" and path.suffix.lower() != ".csv":
                raise InputError(f"{path}: the name of the file for {flag} must end in .csv")
            if flag == "--feedback" and os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on too long a name
                raise InputError(f"{path}: is a file; --feedback names a folder")
            if paths_among([path]) & taken:
                raise InputError(f"{path}: is another of the command's files; choose another name for {flag}")
            taken |= paths_among([path])
        return Destinations(paths["-o"], paths["--upload"], paths["--feedback"], force)

    @property
    def paths(self) -> set[Path]:
        return paths_among([self.gradebook, self.upload, self.feedback])

    def write(self, gradebook: Gradebook, roster: Roster | None, title: str) -> None:
        """Write all the files, or none if that would replace one that differs, which someone may have edited."""
        files = dict(self._contents(gradebook, roster, title))
        for path, content in files.items():
            with reading(path):
                if (
                    not self.force
                    and os.path.lexists(path)
                    and read_bytes(path, limits.ANSWER_BYTES) not in (content, b"")
                ):
                    raise InputError("exists, and differs from what `check` would write; replace it with --force")
        for path, content in files.items():
            write_atomically(path, content)

    def _contents(self, gradebook: Gradebook, roster: Roster | None, title: str) -> Iterator[tuple[Path, bytes]]:
        """Excel reads a CSV file in the system's code page, unless it begins with UTF-8's byte-order mark."""
        if self.gradebook:
            yield self.gradebook, gradebook.as_csv().encode("utf-8-sig", "backslashreplace")
        if self.upload and roster:
            text = gradebook.as_upload(roster)
            yield self.upload, text.encode("utf-8" if text.isascii() else "utf-8-sig")
        if self.feedback:
            for name, text in feedback_files(gradebook, title).items():
                yield self.feedback / name, text.encode("utf-8", "backslashreplace")
