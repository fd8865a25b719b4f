"""Running a program once. This bounds its time and its output, and is no sandbox."""

import os
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

_PASSED_ON = (
    *("PATH", "HOME", "USER", "LOGNAME", "LANG", "LANGUAGE", "TZ", "TMPDIR", "LD_LIBRARY_PATH", "JAVA_HOME"),
    *("SYSTEMROOT", "WINDIR", "COMSPEC", "PATHEXT", "TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA"),
)
"""What a program needs to start, with the locale's LC_ variables. Any other may hold one of the grader's secrets."""
_SECONDS_BETWEEN_LOOKS = 0.2
_CHUNK = 65_536
_ERROR_BYTES = 2_000
_GRACE_SECONDS = 1.0
"""How long to wait for a pipe to close. A child that has left the process group may hold it open for ever."""


@dataclass(frozen=True)
class Run:
    """What a program printed, and why that cannot be graded if it did not end well."""

    output: bytes = b""
    fault: str = ""


def inert(text: str, most: int = 200) -> str:
    """A program's text, quoted on one line, so that neither a terminal nor a CI service takes it for a command."""
    shown = repr(text[:most]).replace("##[", "## [")
    return shown + "…" if len(text) > most else shown


def split_command(command: str) -> list[str]:
    """Its words, as a shell parts them. On Windows a backslash belongs to a path, and escapes nothing."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if sys.platform == "win32" else "\\"
    return list(lexer)


def run_program(
    command: Sequence[str],
    given: bytes,
    seconds: float,
    most_bytes: int,
    folder: Path | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> Run:
    """Run a command in a folder, with `given` as its standard input. No process of its group is left afterwards.

    `meanwhile` is called now and then, and may end the run by raising an exception.
    """
    environment = {name: value for name, value in os.environ.items() if name in _PASSED_ON or name.startswith("LC_")}
    if folder and os.sep in command[0]:  # Windows would look for it in our own folder
        command = [str(folder.absolute() / command[0]), *command[1:]]
    with tempfile.TemporaryFile() as stdin:  # a pipe would block us if the program never read it
        stdin.write(given)
        stdin.seek(0)
        try:
            process = subprocess.Popen(
                command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                cwd=folder,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            return Run(fault=f"{inert(command[0])} cannot be started: {error.strerror}")
    output, errors = bytearray(), bytearray()
    readers = [
        threading.Thread(target=_read_head, args=(process.stdout, output, most_bytes, process), daemon=True),
        threading.Thread(target=_read_tail, args=(process.stderr, errors), daemon=True),
    ]
    try:
        for reader in readers:
            reader.start()
        status = _wait(process, seconds, meanwhile)
    except subprocess.TimeoutExpired:
        return Run(fault=f"the program timed out after {seconds:g} s")
    finally:
        _end_group(process)
        process.wait()
    for reader in readers:
        reader.join(_GRACE_SECONDS)
    if len(output) > most_bytes:
        return Run(fault=f"the program printed more than {most_bytes:,} bytes, so it was stopped")
    return Run(fault=_crash(status, bytes(errors))) if status else Run(bytes(output))


def _wait(process: subprocess.Popen[bytes], seconds: float, meanwhile: Callable[[], None]) -> int:
    deadline = time.monotonic() + seconds
    while deadline - time.monotonic() > _SECONDS_BETWEEN_LOOKS:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(_SECONDS_BETWEEN_LOOKS)
        meanwhile()
    return process.wait(deadline - time.monotonic())


def _read_head(stream: IO[bytes], kept: bytearray, most: int, process: subprocess.Popen[bytes]) -> None:
    with stream:
        while len(kept) <= most and (chunk := stream.read(_CHUNK)):
            kept.extend(chunk)
        if len(kept) > most:
            _end_group(process)


def _read_tail(stream: IO[bytes], kept: bytearray) -> None:
    with stream:
        while chunk := stream.read(_CHUNK):
            kept[:] = (kept + chunk)[-_ERROR_BYTES:]


def _end_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):  # it has ended already
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        else:
            os.killpg(process.pid, signal.SIGKILL)


def _crash(status: int, errors: bytes) -> str:
    how = f"on signal {-status}" if status < 0 else f"with exit status {status}"
    lines = [line.strip() for line in errors.decode("utf-8", "replace").splitlines() if line.strip()]
    if not lines:
        return f"the program crashed {how}"
    cause = next((line for line in reversed(lines) if "error" in line.lower()), lines[-1])
    return f"the program crashed {how}, saying {inert(cause)}"
