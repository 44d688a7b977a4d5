"""Results in words, for a person."""

from __future__ import annotations

import heapq
from decimal import ROUND_FLOOR
from typing import Protocol

from _tsbase.model.constraint import Constraint
from _tsbase.model.exact import Exact, number_text, short_text
from tempsearch.answers.wording import counted, printable
from tempsearch.kinds.values import Value, are_intervals, span_of

_BAR = 40  # columns for the timeline


class Outcome(Protocol):
    """What a report needs of a `Result`."""

    status: str
    cost: Exact | None
    lower_bound: Exact | None
    method: str
    seconds: float
    stopped: str | None

    @property
    def solution(self) -> dict[str, Value] | None: ...

    @property
    def violated(self) -> list[Constraint]: ...


def describe(result: Outcome, notes: dict[str, str], rows: int | None, hint: str) -> str:
    """The verdict, what is violated, and the timeline; lists stop at `rows` with a `hint`."""
    lines = [f"{_verdict(result)} ({result.method}, {result.seconds:.3f} s)"]
    if violated := result.violated:
        lines.append(f"{counted(len(violated), 'constraint')} violated:")
        lines += quoted(violated[:rows]) + _more(len(violated), rows, hint)
    if solution := result.solution:
        lines += ["timeline:"] * bool(violated)
        lines += _timeline(solution, notes, rows) + _more(len(solution), rows, hint)
    return "\n".join(lines)


def quoted(constraints: list[Constraint]) -> list[str]:
    """Constraints as they were written, each after its line number or else its name."""
    lines = []
    for constraint in constraints:
        place = f"line {constraint.line}" if constraint.line else constraint.name
        repeated = constraint.text.startswith(f"{place}:")
        lines.append(
            "  " + printable(constraint.text if repeated else f"{place}: {constraint.text}")
        )
    return lines


def _more(count: int, rows: int | None, hint: str) -> list[str]:
    return [f"  ... and {count - rows:,} more; {hint}"] if rows is not None and count > rows else []


def _verdict(result: Outcome) -> str:
    ended = {None: "the search ended", "interrupt": "interrupted"}.get(
        result.stopped, f"the {result.stopped} ran out"
    )
    if result.status == "unknown":
        return f"unknown: {ended} with no solution and no proof that there is none"
    if result.status == "inconsistent":
        return "inconsistent: the required constraints cannot all hold"
    if result.status == "consistent":
        return "consistent"
    assert result.cost is not None and result.lower_bound is not None
    cost = short_text(result.cost)
    if result.status == "optimal":
        return f"optimal: cost {cost}, proved least"
    bound = short_text(result.lower_bound, ROUND_FLOOR)
    return f"feasible: cost {cost}, not proved least; the least is {bound} or more; {ended}"


def _timeline(solution: dict[str, Value], notes: dict[str, str], rows: int | None) -> list[str]:
    def order(name: str) -> tuple[bool, tuple[Exact, Exact]]:
        return isinstance(solution[name], bool), span_of(solution[name])

    names = heapq.nsmallest(len(solution) if rows is None else rows, solution, key=order)
    titles = [printable(f"{name} ({notes[name]})" if name in notes else name) for name in names]
    width = min(max(map(len, titles), default=0), 40)
    spans = [span_of(solution[name]) for name in names]
    if are_intervals(solution):
        cells = _bars([(int(start), int(end)) for start, end in spans])
    else:
        cells = [str(at).lower() if isinstance(at, bool) else short_text(at) for at, _ in spans]
    lines = [f"  {title:<{width}}  {cell}" for title, cell in zip(titles, cells, strict=True)]
    if any(short_text(at) != number_text(at) for at, _ in spans):
        lines.append("  (long times are rounded here; the solution and its files are exact)")
    return lines


def _bars(intervals: list[tuple[int, int]]) -> list[str]:
    """Each interval's ranks, and a bar if the scale can show their order truly."""
    last = max(end for _, end in intervals)
    digits, scale = len(str(last)), min(_BAR // last, 4)
    return [
        f"{start:>{digits}} to {end:>{digits}}"
        + ("  " + " " * scale * start + "=" * scale * (end - start)).rstrip()
        for start, end in intervals
    ]
