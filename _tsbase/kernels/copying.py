"""numpy's copying operations, in bounded steps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import in_parallel


def gathered(values: Array, places: Array) -> Steps[Array]:
    """`values[places]` in steps, by the whole team."""
    found = np.empty(len(places), values.dtype)

    def gather(low: int, high: int) -> None:
        values.take(places[low:high], out=found[low:high], mode="clip")

    yield from in_parallel(gather, len(places), each=2)
    return found


def joined(pieces: Sequence[Array]) -> Steps[Array]:
    """`np.concatenate` in steps."""
    whole, end = np.empty(sum(map(len, pieces)), np.result_type(*{p.dtype for p in pieces})), 0
    for piece in pieces:
        whole[end : (end := end + len(piece))] = piece
        yield len(piece) // 4
    return whole
