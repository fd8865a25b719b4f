"""Running a program that misbehaves."""

import signal
import subprocess
import sys
import time

import pytest

from xlhmm.grading.programs.process import run_program, split_command


def run_python(code, seconds=30, given=b""):
    return run_program([sys.executable, "-c", code], given, seconds, 100_000)


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("1 / 0", "crashed with exit status 1, saying 'ZeroDivisionError: division by zero'"),
        ("import os; print('{}'); os.abort()", "crashed on signal 6"),
        ("while True: print('x' * 999)", "printed more than 100,000 bytes"),
        ("import sys; sys.exit('\\x1b[2J##[error]\\u202e' + 'x' * 500)", r"saying '\x1b[2J## [error]\u202exxx"),
    ],
)
def test_a_bad_end_is_told_in_inert_text(code, said):
    fault = run_python(code).fault
    assert said in fault and fault.isprintable() and len(fault) < 300


def test_a_command_that_does_not_exist():
    assert "'no-such-program' cannot be started" in run_program(["no-such-program"], b"", 1, 1).fault


def test_a_program_need_not_read_its_input_and_may_fill_standard_error():
    assert run_python("import sys; sys.stderr.write('x' * 9**7); print(1)", given=b"x" * 9**7).output == b"1\n"


@pytest.mark.sweep(1)
@pytest.mark.parametrize(("then", "fault"), [("sleep 60", "the program timed out after 1 s"), ("true", "")])
def test_children_end_with_the_program(then, fault, tmp_path):
    beats = tmp_path / "beats"
    script = f'echo > "$0"; (while true; do echo >> "$0"; sleep 0.02; done) & {then}'
    assert run_program(["sh", "-c", script, str(beats)], b"", 1, 100).fault == fault
    time.sleep(0.1)
    size = beats.stat().st_size
    time.sleep(0.2)
    assert beats.stat().st_size == size


def test_the_graders_secrets_do_not_reach_the_program(monkeypatch):
    monkeypatch.setenv("CANVAS_TOKEN", "secret")
    monkeypatch.setenv("LC_TIME", "C")
    names = run_python("import os; print(*os.environ)").output.split()
    assert {b"PATH", b"LC_TIME"} <= set(names) and b"CANVAS_TOKEN" not in names


@pytest.mark.parametrize(("platform", "script"), [("win32", ".\\hmm.py"), ("linux", ".hmm.py")])
def test_a_backslash_is_part_of_a_path_on_windows(platform, script, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert split_command('python3 .\\hmm.py "a b" #1') == ["python3", script, "a b", "#1"]


@pytest.mark.sweep(1)
@pytest.mark.parametrize("folder", [["in", "--jobs=2"], []])
def test_ctrl_c_ends_the_programs_and_exits_with_130(folder, tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / "in" / name).mkdir(parents=True)
    program = f"sh -c 'touch {tmp_path}/begun; sleep 600'"
    command = [sys.executable, "-m", "xlhmm", "check", "urns", *folder, "--run", program, "--timeout=600"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=hear_ctrl_c) as process:
        while not (tmp_path / "begun").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read().strip()) == (130, b"Interrupted.")


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)
