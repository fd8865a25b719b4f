"""The text of a file that a lesson names."""

from pathlib import Path
from typing import Any

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.lesson import values
from xlhmm.messages import InputError, reading
from xlhmm.reading.data.options import Folder
from xlhmm.reading.grids import DATA_FILE


def text_in(path: Path, encoding: str | None = None) -> str:
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            raise InputError("is a spreadsheet, but this is read as plain text; save it as a .txt file")
        return values.as_text(text_of(content, encoding), "its text", limits.DATA_BYTES)


def inline_or_file(document: dict[str, Any], key: str, folder: Folder | None) -> tuple[object, str]:
    """What `key` gives, or else the text of the file that `key_file` names; and what messages call it."""
    other = f"{key}_file"
    if key in document and other in document:
        raise InputError(f"give {key} or {other}, not both")
    if key not in document and not (folder and other in document):
        raise InputError(f"{key} is missing; give it, or name a file in {other}")
    value = document.get(key)
    if folder and (other in document or (isinstance(value, str) and DATA_FILE.fullmatch(value) and " " not in value)):
        name = values.as_text(document.get(other, value), other)
        return text_in(folder.path / name, folder.options.encoding), name
    return value, key
