"""Reading files as people save them, and writing without losing anything."""

import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import webencodings

from xlhmm import limits
from xlhmm.messages import InputError, quoted

PathLike = str | os.PathLike[str]

_NAME_THE_ENCODING = (
    "name its code page with --encoding, such as cp1252 for Windows in western Europe and the Americas, "
    "or save it as UTF-8 (in Excel, Save As and then CSV UTF-8)"
)


def as_path(value: object, what: str) -> Path:
    """A file's name as a program passed it."""
    name = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(name, str) or "\0" in name:
        raise InputError(f"{what} is {quoted(value)}; it must be the name of a file")
    return Path(name)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe, so the read is bounded too
            content = b"" if size > limit else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limits.at_most(limit, max(size, len(content)), "bytes", "use a smaller file")
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def is_spreadsheet(content: bytes) -> bool:
    """Whether it begins as an .xlsx, an .ods or an .xls does."""
    return is_zip(content) or content.startswith(b"\xd0\xcf\x11\xe0")


def composed(text: str) -> str:
    """With each accent joined to its letter. That takes time in the square of a letter's accents, so they are few."""
    if unicodedata.is_normalized("NFC", text):
        return text
    marks = "".join(each for each in set(text) if unicodedata.combining(unicodedata.normalize("NFD", each)[0]))
    if marks and re.search(f"(?<![{marks}])[{marks}]{{100}}", text):
        raise InputError("has a hundred accents on one letter, so it is not text; check its encoding")
    return unicodedata.normalize("NFC", text)


def text_of(content: bytes, encoding: str | None = None) -> str:
    """A file's text, with plain line ends and composed accents.

    `encoding` is the code page of a file that is not Unicode. One name serves all the files of a command, so it
    must leave a lesson in UTF-8 alone while it serves the CSV file that Excel saved.
    """
    if is_spreadsheet(content):
        raise InputError("is a spreadsheet or an archive where text was expected; save it as text or CSV")
    text = _as_unicode(content)
    try:
        text = content.decode(encoding or "utf-8") if text is None else text
    except LookupError:
        raise InputError(f"--encoding {quoted(encoding)} is not an encoding; try cp1252") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not {encoding or 'Unicode'} text; {_NAME_THE_ENCODING}") from None
    if "\0" in text:
        raise InputError(f"is not a text file; if it should be, {_NAME_THE_ENCODING}")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return composed(text.removesuffix("\x1a"))


def _as_unicode(content: bytes) -> str | None:
    """The text, if it is in UTF-8, or in UTF-16 with a byte-order mark."""
    try:
        text: str = webencodings.decode(content, "utf-8", errors="strict")[0]
    except UnicodeError:
        return None
    return None if "\0" in text else text


@contextmanager
def unpacking(content: bytes, limit: int) -> Iterator[None]:
    """Guard the reading of an .xlsx: bound its unpacked size, and word any failure as bad input."""
    if not is_zip(content):
        raise InputError("is not an .xlsx workbook; in the spreadsheet program, save it as .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        limits.at_most(limit, size, "bytes once unpacked", "use a smaller workbook")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's remarks on features that we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, lxml or openpyxl, in any manner
        raise InputError(f"is not a readable .xlsx workbook ({str(error)[:120]}); save it again as .xlsx") from None


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the whole new file or the old one."""
    scratch = None
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is a folder or a device; name a file")
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise InputError(f"{path}: is read-only; choose another name")
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = target.with_name(f".xlhmm-{os.getpid()}.tmp")
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); close it if it is open, or choose another place"
        ) from None
    finally:
        if scratch:
            with suppress(OSError):
                scratch.unlink()
