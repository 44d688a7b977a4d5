import io
import signal
from typing import NamedTuple

import pytest

from _tsbase.kernels.jit import always_compile
from tempsearch.cli import main

always_compile()  # or which tests ran interpreted would depend on their order


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A test run that was started in the background would ignore Ctrl-C, as would its children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def many_cores(monkeypatch):
    """Workers are capped at the cores, so a test would else get fewer than it asks for."""
    monkeypatch.setattr("tempsearch.running.workers.cores", lambda: 8)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file of a given name."""

    def make(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make
