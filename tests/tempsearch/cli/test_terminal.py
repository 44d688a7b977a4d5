"""Progress for slow reading and for compiling, which only a terminal gets."""

import os
import subprocess
import sys

import pytest

pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")

READ_SLOWLY = """
import sys, time, _tsbase.progress, tempsearch.cli, tempsearch.formats.text
_tsbase.progress._QUIET_SECONDS = float(sys.argv[1])
def report_share(done, total):
    _tsbase.progress.report_share(1, 2)
    time.sleep(0.6)
tempsearch.formats.text.report_share = report_share
tempsearch.cli.main(["convert", "day.ia", "day.csv"])
"""
COMPILE_ONE = """
import ia, tempsearch as ts, _tsbase.kernels.jit
_tsbase.kernels.jit.always_compile()
ts.path_consistency(ia.planted_network(5, 2))
"""


def messages(folder, *arguments, terminal):
    """What a Python program writes to standard error."""
    ours, theirs = pty.openpty() if terminal else os.pipe()
    if terminal:
        termios.tcsetwinsize(theirs, (24, 100))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / str(terminal))}
    command, seen = [sys.executable, "-c", *arguments], b""
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=theirs) as process:
        os.close(theirs)
        try:
            while more := os.read(ours, 4096):
                seen += more
        except OSError:  # how Linux says that the other end was closed
            pass
    os.close(ours)
    assert process.returncode == 0, seen
    return seen.decode()


def test_slow_reading(file):
    folder = file("day.ia", "lunch before talk").parent
    shown = messages(folder, READ_SLOWLY, "0", terminal=True)
    assert "reading day.ia" in shown and "50%" in shown
    assert messages(folder, READ_SLOWLY, "0", terminal=False) == ""
    assert messages(folder, READ_SLOWLY, "60", terminal=True) == ""


def test_compiling(tmp_path):
    assert "steps" in messages(tmp_path, COMPILE_ONE, terminal=True)
    assert "steps" not in messages(tmp_path, COMPILE_ONE, terminal=False)
