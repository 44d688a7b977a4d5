"""Progress bars on standard error, for work other than a search."""

from __future__ import annotations

import contextlib
import contextvars
import sys
import threading
from collections.abc import Callable, Iterator

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.1
_STEPS = 1000


def is_shown(wanted: bool | None) -> bool:
    """Whether to show progress. None means only on a terminal."""
    return bool(wanted or (wanted is None and sys.stderr is not None and sys.stderr.isatty()))


@contextlib.contextmanager
def activity(
    title: str, wanted: bool | None, total: int | None = None
) -> Iterator[Callable[[int], object]]:
    """A function that counts steps done, out of a total if that is known."""
    if not is_shown(wanted):
        yield lambda _: None
        return
    from tqdm import tqdm

    layout = (
        "{desc} {bar:20} {percentage:.0f}%, {elapsed}" if total else "{desc}: {n} steps, {elapsed}"
    )
    with tqdm(desc=title, total=total, bar_format=layout, leave=False, miniters=0) as bar:
        yield bar.update


class _Share:
    done = 0.0


_SHARE = contextvars.ContextVar[_Share | None]("share", default=None)


def report_share(done: float, total: float) -> None:
    """Say how far the work inside `watching` has come."""
    if share := _SHARE.get():
        share.done = min(done / total, 1)


@contextlib.contextmanager
def watching(title: str, wanted: bool | None) -> Iterator[None]:
    """Show progress once the block has run for a second, also while it reports none."""
    if not is_shown(wanted):
        yield
        return
    share, ended = _Share(), threading.Event()

    def show() -> None:
        if not ended.wait(_QUIET_SECONDS):
            with activity(title, True, total=_STEPS) as advance:
                shown = 0
                while not ended.wait(_REFRESH_SECONDS):
                    steps = int(share.done * _STEPS) - shown
                    advance(steps)
                    shown += steps

    token, thread = _SHARE.set(share), threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        _SHARE.reset(token)
        ended.set()
        thread.join()
