"""What the decorators in `jit` have marked, kept for the compiler in case it is ever imported."""

from collections.abc import Callable
from types import CodeType

Function = Callable[..., object]

HELPERS: dict[Function, bool] = {}  # the functions that kernels call, and whether each is inlined
VERSIONS: dict[Function, dict[type, Function]] = {}  # of each `by_class` function
VECTORISED: set[CodeType] = set()  # the kernels whose loops LLVM is to unroll and vectorise
