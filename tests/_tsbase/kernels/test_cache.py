import importlib
import os
import subprocess
import sys

import pytest

from _tsbase.kernels import cache, graphs
from _tsbase.kernels.cache import sources_of
from _tsbase.kernels.registry import VERSIONS

PROGRAM = """
import numpy as np
from _tsbase.kernels import graphs, jit
{}
start = np.zeros(4, np.int32)
graphs.count_keys(0, 2, np.array([1, 1], np.int32), start)
import sys
print(start[1], "numba" in sys.modules)
"""


def run(folder, first="jit.always_compile()"):
    """Whether a kernel ran compiled, and whether it had to be compiled for that."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", PROGRAM.format(first)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.split()[0] == "2"
    return "True" in done.stdout, "compiling" in done.stderr


def flipped(data):
    middle = len(data) // 2
    damaged = bytes(byte ^ 255 for byte in data[middle : middle + 8])
    return data[:middle] + damaged + data[middle + 8 :]


def test_a_damaged_cache_costs_one_compilation(tmp_path):
    assert run(tmp_path) == (True, True)
    for suffix, damage in (
        ("nbi", lambda _: b""),
        ("nbc", lambda data: data[:99]),
        ("nbc", flipped),
    ):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert run(tmp_path) == (True, True)
    assert run(tmp_path, first="") == (True, False)


@pytest.mark.parametrize(
    "first, compiles",
    [("", False), ("jit.expect_size(50)", False), ("jit.expect_size(10**5)", True)],
)
def test_only_a_large_problem_is_compiled_for_at_once(tmp_path, first, compiles):
    assert run(tmp_path, first) == (compiles, compiles)


def test_interpreting_uses_up_its_allowance(tmp_path):
    first = "jit._Allowance.seconds = 1e-4; graphs.count_keys(0, 9999, *np.zeros((2, 9999), 'i4'))"
    assert run(tmp_path, first) == (True, True)


def test_it_runs_with_nowhere_to_cache():
    assert run(os.devnull) == (True, True)


def test_code_from_other_source_is_not_used_and_is_removed(tmp_path):
    run(
        tmp_path,
        "from _tsbase.kernels import cache; cache._digest = lambda _: 'old'; jit.always_compile()",
    )
    assert run(tmp_path) == (True, True) and not list(tmp_path.rglob("*-old*"))


def test_a_change_to_a_helper_in_another_file_renames_the_code(monkeypatch):
    before, source = cache.stem_of(graphs._walk), cache._source
    changed = "_tsbase.kernels.primitives"
    monkeypatch.setattr(
        cache, "_source", lambda name: (b"", []) if name == changed else source(name)
    )
    monkeypatch.setattr(cache, "_digest", cache._digest.__wrapped__)
    assert cache.stem_of(graphs._walk) != before


def test_a_kernel_is_named_by_every_version_of_the_functions_that_it_calls():
    importlib.import_module("dtp.loosening.search")
    owners = [
        (request, each) for request, versions in VERSIONS.items() for each in versions.values()
    ]
    assert len({each.__module__ for _, each in owners}) >= 4
    assert all(each.__module__ in sources_of(request.__module__) for request, each in owners)
