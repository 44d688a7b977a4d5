"""Long computations as generators of bounded steps, so that a limit or Ctrl-C can come between."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

SLICE = 400_000  # units of work between two looks at the clock; a unit is about 10 ns

_Value = TypeVar("_Value")
Steps = Generator[int, None, _Value]  # yields the work of each bounded step, then returns a value


def in_slices(
    run: Callable[..., None], count: int, *arguments: object, each: int = 4, first: int = 0
) -> Steps[None]:
    """Call `run(low, high, *arguments)` over `range(first, count)`, at `each` units an item."""
    for part in slices(count, each, first):
        run(part.start, part.stop, *arguments)
        yield (part.stop - part.start) * each


def slices(count: int, each: int = 4, first: int = 0) -> Iterator[slice]:
    """`range(first, count)` in parts that take a step each, at `each` units of work an item."""
    stride = max(SLICE // each, 1)
    return (slice(low, min(low + stride, count)) for low in range(first, count, stride))


def finish(steps: Steps[_Value]) -> _Value:
    """Run all the steps at once."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def with_work(steps: Steps[_Value]) -> Steps[tuple[_Value, int]]:
    """The value of some steps, and their work."""
    total = 0
    while True:
        try:
            work = next(steps)
        except StopIteration as stop:
            return stop.value, total
        total += work
        yield work
