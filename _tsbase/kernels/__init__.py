"""Helpers for code that numba compiles. Read `jit` first, and then `steps`.

`interpreter`, `compiler` and `cache` run and keep kernels. `team` shares them among threads. Most
of the others are containers and passes that kernels use, such as `heap`, `sorting` and `graphs`.

These are the rules for writing a kernel.

- Mark a function that Python calls with `@kernel`, and a helper with `@inline` or `@subroutine`.
  They run without numba's reference counting, so they cannot allocate or raise. When one needs more
  room it returns, and Python grows the arrays.
- Use numbers, loops and indexing only: no array expressions, closures or `with`. Loops are
  vectorised only in a `@vectorised_kernel`.
- Interpreted integers never overflow, and compiled code assumes that they do not. Where one must
  wrap around, use `primitives`.
- State is a named tuple of arrays, with its scalars and random state in a record called `scalars`.
  Its docstring gives the invariant.
- Give every array a dtype: on Windows, numpy 1's own integer has 32 bits.
- Count the work, in the unit that `steps` defines.
- A cached kernel is named by a hash of its module and of all that this imports with
  `from ... import`, so import helpers that way. A theory for clause learning is not imported, so it
  needs a line in `dtp/learning/theory.py`.
- Give `tempsearch/cli/compile.py` a problem that reaches each new kernel.

The DTP move uses the explicit vectors of `vectors`, since LLVM would not vectorise it. The interval
move is a running sum and the matrix update a scatter, so neither vectorises; they avoid
unpredictable branches instead. A draw of ticks works in 16 bits, by `short`.

`helpers`, `pipeline` and `stored_code` use numba's internals to compile and load sooner. If that
fails, `plain` compiles the same kernels with plain `njit`, which is slower and says so. With a new
numba, check that `experiments/repeatability.py` prints the same. Only `compiler` and `plain` lead
to an import of numba, so a small problem needs none.
"""
