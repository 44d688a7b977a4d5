"""The progress bar, on standard error."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator

from _tsbase.progress import is_shown
from tempsearch.running.budget import Budget


@contextlib.contextmanager
def progress_bar(
    budget: Budget, wanted: bool | None
) -> Iterator[Callable[[Callable[[], str]], None]]:
    """Give a function that shows the time and the best so far. None means only on a terminal."""
    if not is_shown(wanted):
        yield lambda _: None
        return
    from tqdm import tqdm

    limited = 0 < budget.time_limit < math.inf
    layout = "{bar:20} {n:.1f} of {total:g} s{postfix}" if limited else "{n:.1f} s{postfix}"
    with tqdm(
        total=budget.time_limit if limited else None,
        bar_format="searching " + layout,
        leave=False,
        delay=0 if wanted else 0.5,
        miniters=0,
    ) as bar:

        def show(standing: Callable[[], str]) -> None:
            bar.set_postfix_str(standing(), refresh=False)
            bar.update(min(budget.seconds, budget.time_limit) - bar.n)

        yield show
