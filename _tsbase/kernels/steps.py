"""Long computations as generators of bounded steps, so that a limit or Ctrl-C can come between."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

SLICE = 400_000  # units of work between two looks at the clock; a unit is a few nanoseconds

_Value = TypeVar("_Value")
Steps = Generator[int, None, _Value]  # yields the work of each bounded step, then returns a value


def in_slices(
    run: Callable[..., None], count: int, *arguments: object, each: int = 4
) -> Steps[None]:
    """Call `run(low, high, *arguments)` over `range(count)`, at `each` units of work an item."""
    stride = max(SLICE // each, 1)
    for low in range(0, count, stride):
        high = min(low + stride, count)
        run(low, high, *arguments)
        yield (high - low) * each


def finish(steps: Steps[_Value]) -> _Value:
    """Run all the steps at once."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value
