import os
import shutil
import subprocess
import sys
from pathlib import Path

REPEATABILITY = Path(__file__).parents[3] / "experiments" / "repeatability.py"


def test_nothing_is_left_to_compile(tmp_path):
    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, *arguments]
        # Away from the checkout, `-m` and a script import the same copy, and so share a cache.
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )

    if compiled := os.environ.get("TEMPSEARCH_COMPILED"):  # what that command has left, in CI
        shutil.copytree(compiled, tmp_path, dirs_exist_ok=True)
    else:
        assert "compiling" in run("-m", "tempsearch", "compile").stderr
    files = set(tmp_path.rglob("*"))
    assert (
        run(REPEATABILITY, "--scales", "1", "60", "--seeds", "1", "--work", "3000000").stderr == ""
    )
    assert set(tmp_path.rglob("*")) == files


def test_a_cache_that_cannot_be_written_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("_tsbase.kernels.cache.has", lambda _: False)
    outcome = cli("compile")
    assert outcome.status == 2 and "NUMBA_CACHE_DIR" in outcome.err
