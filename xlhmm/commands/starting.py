"""`xlhmm new`."""

import json
import os
from pathlib import Path

import tomli_w

from xlhmm.catalogue import template_files
from xlhmm.commands.loading import DEFAULT, LessonLike, load_lesson, locate
from xlhmm.files import PathLike, as_path
from xlhmm.lesson.document import as_document, as_initial
from xlhmm.messages import InputError


def new(file: PathLike, template: LessonLike = DEFAULT, *, encoding: str | None = None) -> Path:
    """Start a lesson file, in TOML or in JSON, from a template or any other lesson. It never overwrites."""
    path = as_path(file, "the new file")
    if path.suffix.lower() == ".xlsx":
        raise InputError(f"{path}: a lesson file is TOML; name it {path.with_suffix('.toml')}")
    source = locate(template) if isinstance(template, str | os.PathLike) else None
    is_json = path.suffix.lower() == ".json"
    if source and source in template_files().values() and not is_json:
        content = source.read_bytes()
    else:
        document = as_document(as_initial(load_lesson(template, encoding=encoding)))
        content = (json.dumps(document, indent=1, ensure_ascii=False) if is_json else tomli_w.dumps(document)).encode()
    try:
        if path.exists():
            raise InputError(f"{path}: exists already; choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as stream:
            stream.write(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    return path
