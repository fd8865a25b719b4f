"""`xlhmm new`."""

from pathlib import Path

import tomli_w

from xlhmm.catalogue import template_files
from xlhmm.commands.loading import DEFAULT, load_lesson, locate
from xlhmm.files import PathLike
from xlhmm.lesson.document import as_document, as_initial
from xlhmm.messages import InputError


def new(file: PathLike, template: PathLike = DEFAULT) -> Path:
    """Start a lesson file from a template, another lesson file or a workbook. It never overwrites."""
    path, source = Path(file), locate(template)
    if path.suffix.lower() == ".xlsx":
        raise InputError(f"{path}: a lesson file is TOML; name it {path.with_suffix('.toml')}")
    if source in template_files().values():
        content = source.read_bytes()
    else:
        content = tomli_w.dumps(as_document(as_initial(load_lesson(template)))).encode()
    try:
        if path.exists():
            raise InputError(f"{path}: exists already; choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as stream:
            stream.write(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    return path
