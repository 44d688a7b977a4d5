"""Another numba may lack the internals that we use, and must still give the same answers."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np

from _tsbase.kernels import plain
from _tsbase.kernels.interpreter import interpret
from _tsbase.kernels.jit import by_class, implements
from _tsbase.kernels.primitives import bit, give_up, holder, prefetch, short, take, unsigned
from _tsbase.kernels.rng import scrambled
from _tsbase.kernels.vectors import add, equal, lane_numbers, largest, less, load, smallest, where

SOLVING = """
import ia, tempsearch as ts
from _tsbase.kernels.jit import always_compile
always_compile()
result = ts.solve(ia.planted_network(12, 6, 4), "nebel")
print(result.solution, result.stats)
"""
# One shows on import, and one only on compiling. numba's own modules have them by then.
MISSING = ["caching.NullCache", "typed_passes.NativeLowering"]


def solved(prelude, **environment):
    command = [sys.executable, "-c", prelude + SOLVING]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_a_search_is_the_same_without_the_internals(tmp_path):
    usual = solved("").stdout
    for name in MISSING:
        change = f"import numba; numba.njit(lambda: 0)(); del numba.core.{name}"
        ran = solved(change, NUMBA_CACHE_DIR=str(tmp_path))
        assert usual and ran.stdout == usual and "is not built as" in ran.stderr, ran.stderr
    assert list(tmp_path.rglob("*.nbi"))


class Row(NamedTuple):
    values: np.ndarray


@by_class
def last_of(row):
    raise NotImplementedError


@implements(last_of, Row)
def _last(row):
    return row.values[unsigned(len(row.values) - 1)]


def _every_primitive(row, claims):
    prefetch(row.values, 99)
    numbers = add(load(row.values), lane_numbers())
    extremes = (
        smallest(where(less(numbers, 5), 99, numbers)),
        largest(where(equal(numbers, 3), 1, 0)),
    )
    taken = take(claims, 0, 2), take(claims, 0, 3), holder(claims, 0)
    give_up(claims, 0)
    return extremes, taken, bit(63), short(-7), scrambled(2**62 + int(last_of(row)), -(2**61))


def test_every_primitive_means_the_same():
    arguments = Row(np.arange(40, dtype=np.int64) - 9), np.zeros(1, np.uint8)
    compiled = plain.compiled(_every_primitive, ImportError())
    assert compiled(*arguments) == interpret(_every_primitive, arguments)
