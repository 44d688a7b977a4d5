"""Counting true literals in unary (Bailleux and Boufkhad, 2003), as far as it is needed."""

from __future__ import annotations

from collections.abc import Callable


class Totalizer:
    """`outputs[k]` is forced true when more than k of the inputs are."""

    def __init__(self, inputs: list[int]) -> None:
        self.size = len(inputs)
        half = self.size // 2
        self._halves = (Totalizer(inputs[:half]), Totalizer(inputs[half:])) if half else None
        self.outputs = [] if half else list(inputs)

    def extend(self, count: int, fresh: Callable[[], int], clauses: list[list[int]]) -> None:
        """Have `count` outputs, or all there can be; the new clauses are appended to `clauses`."""
        if self._halves is None:
            return
        for half in self._halves:
            half.extend(count, fresh, clauses)
        left, right = (half.outputs for half in self._halves)
        for total in range(len(self.outputs) + 1, min(count, self.size) + 1):
            self.outputs.append(fresh())
            for i in range(max(total - len(right), 0), min(total, len(left)) + 1):
                causes = []  # that i of the left half are true, and the rest of the right
                if i > 0:
                    causes.append(left[i - 1])
                if i < total:
                    causes.append(right[total - i - 1])
                clauses.append([self.outputs[-1], *(cause ^ 1 for cause in causes)])
