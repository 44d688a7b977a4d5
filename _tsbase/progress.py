"""Progress bars on standard error, for work other than a search."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator


def is_shown(wanted: bool | None) -> bool:
    """Whether to show progress. None means only on a terminal."""
    return bool(wanted or (wanted is None and sys.stderr is not None and sys.stderr.isatty()))


@contextlib.contextmanager
def activity(
    title: str, wanted: bool | None, total: int | None = None, delay: float = 0
) -> Iterator[Callable[[int], object]]:
    """A function that counts steps done, out of a total if that is known."""
    if not is_shown(wanted):
        yield lambda _: None
        return
    from tqdm import tqdm

    layout = "{desc} {bar:20} {percentage:.0f}%" if total else "{desc}: {n} steps, {elapsed}"
    with tqdm(desc=title, total=total, bar_format=layout, leave=False, delay=delay) as bar:
        yield bar.update
