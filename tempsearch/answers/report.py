"""Results in words, for a person."""

from __future__ import annotations

import heapq
import json
import re
from collections.abc import Collection, Mapping
from decimal import ROUND_CEILING
from typing import NamedTuple, cast

from _tsbase import notebook
from _tsbase.messages import counted, left_out, listed, printable, titled, why_ended
from _tsbase.model.constraint import Constraint
from _tsbase.model.exact import Exact, number_text, short_text
from tempsearch.aims.aim import Aim, Outcome, Subject
from tempsearch.kinds.instance import Uses
from tempsearch.kinds.values import Measure, Value, are_intervals, span_of, text_of

_BAR = 40  # columns for the timeline
_INSTANT = "|"  # its mark there
_LONG_LIST = re.compile(r"(no_overlap\((?:[^(),]++,){6})[^()]{40,}+(?:\)|$)", re.IGNORECASE)
_Entries = dict[str, tuple[Value, ...]]


class Legend(NamedTuple):
    """What a report needs to know of the problem and the question.

    Attributes:
        notes: Words to show beside names.
        tasks: Their names.
        clashes: By position, words on a violated constraint.
        pairs: For each violated constraint of a pair with scores, the one for its top score.
        aim: What the search was for.
        subject: Its objective, if any.
    """

    notes: Mapping[str, str]
    tasks: tuple[str, ...]
    clashes: Mapping[int, str]
    pairs: Mapping[int, int]
    aim: type[Aim]
    subject: Subject


def outcome_lines(
    result: Outcome, legend: Legend, uses: Uses | None, rows: int, hint: str
) -> list[str]:
    """The verdict, and what is violated or dropped; lists stop at `rows` with a `hint`."""
    lines = [_verdict(result, legend)]
    if violated := result.violated:
        remarks = _remarks(result, legend)
        shown, words = tally(violated, legend.pairs, result.loosened)
        lines += [f"{words}:", *quoted(shown[:rows], remarks), *left_out(len(shown) - rows, hint)]
    return lines + _dropped(uses, rows)


def _remarks(result: Outcome, legend: Legend) -> dict[int, str]:
    """By position, words on a constraint that gave way."""
    remarks = dict(legend.clashes)
    for constraint, amount in result.loosened.items():
        clash = remarks.get(constraint.position)
        by = f"by {text_of(amount, ROUND_CEILING, legend.subject.day)}"
        remarks[constraint.position] = f"{by}: {clash}" if clash else by
    return remarks


def _dropped(uses: Uses | None, most: int) -> list[str]:
    if not (uses and uses.dropped):
        return []
    dropped = listed(uses.dropped[:most], len(uses.dropped))
    return [f"{counted(len(uses.dropped), 'task')} dropped: {printable(dropped)}"]


def timeline_lines(
    solution: dict[str, Value], legend: Legend, uses: Uses | None, rows: int, hint: str
) -> list[str]:
    entries = _entries(solution, legend.tasks, uses)
    lines = _timeline(entries, legend.notes, uses.by_task if uses else {}, rows)
    return lines + left_out(len(entries) - rows, hint)


def html_of(result: Outcome, solution: dict[str, Value], legend: Legend, uses: Uses | None) -> str:
    """The verdict, the start of the timeline and what gave way, for a notebook."""
    entries, rows = _entries(solution, legend.tasks, uses), []
    for name in _earliest(entries, notebook.ROWS):
        values = entries[name][0] if are_intervals(solution) else entries[name]
        start, end, *_ = *map(text_of, cast(tuple[Measure], values)), ""
        used = [_used(uses.by_task.get(name, {}))] if uses else []
        rows.append([printable(titled(name, legend.notes)), start, end, *used])
    header = ["name", "start", "end", *["uses"] * bool(uses)]
    if not (legend.tasks or are_intervals(solution)):
        header, rows = ["name", "time"], [row[:2] for row in rows]
    shown, words = tally(result.violated, legend.pairs, result.loosened)
    remarks = _remarks(result, legend)
    violated = ((each, each.text, remarks.get(each.position, "")) for each in shown)
    return notebook.display(
        _verdict(result, legend),
        notebook.table(header, rows, len(entries)),
        notebook.table((words, "", ""), violated, len(shown)),
        remarks=_dropped(uses, notebook.ROWS),
    )


def tally(
    violated: list[Constraint], pairs: Mapping[int, int], loosened: Collection[str]
) -> tuple[list[Constraint], str]:
    """The constraints to list, of which a pair with scores has one, and their count in words."""
    shown = [each for each in violated if pairs.get(each.position, each.position) == each.position]
    relabelled = len(set(pairs.values()))
    counts = [f"{counted(relabelled, 'pair')} relabelled"] if relabelled else []
    if loosened:
        counts.append(f"{counted(len(loosened), 'constraint')} loosened")
    rest = len(shown) - relabelled - len(loosened)
    if rest or not counts:
        counts.append(f"{counted(rest, 'constraint')} violated")
    return shown, " and ".join(counts)


def quoted(constraints: list[Constraint], remarks: Mapping[int, str] = {}) -> list[str]:
    """Constraints as they were written, each after its line number or else its name."""
    lines = []
    for constraint in constraints:
        place = f"line {constraint.line}" if constraint.line else constraint.name
        text = _LONG_LIST.sub(r"\1 ...)", constraint.text)
        is_placed = text.startswith((f"{place}:", f"{json.dumps(place, ensure_ascii=False)}:"))
        lines.append("  " + printable(text if is_placed else f"{place}: {text}"))
        if constraint.position in remarks:
            lines.append("    " + printable(remarks[constraint.position]))
    return lines


def _verdict(result: Outcome, legend: Legend) -> str:
    ended = why_ended(result.stopped)
    if result.status == "unknown":
        words = f"unknown: {ended} with no solution and no proof that there is none"
    elif result.status == "inconsistent":
        words = "inconsistent: the required constraints cannot all hold"
    else:
        words = legend.aim.verdict(result, legend.subject, ended)
    return f"{words} ({result.method}, {result.seconds:.3f} s)"


def _entries(solution: dict[str, Value], tasks: tuple[str, ...], uses: Uses | None) -> _Entries:
    """Each name's value, except that a task has both its points, and a dropped one nothing."""
    points = dict(solution)
    spans = {name: (points.pop(f"{name}.start"), points.pop(f"{name}.end")) for name in tasks}
    entries: _Entries = {**spans, **dict(zip(points, zip(points.values()), strict=True))}
    for name in (*uses.booleans, *uses.dropped) if uses else ():
        del entries[name]
    return entries


def _earliest(entries: _Entries, count: int) -> list[str]:
    def order(name: str) -> tuple[bool, list[tuple[Exact, Exact]]]:
        return isinstance(entries[name][0], bool), list(map(span_of, entries[name]))

    return heapq.nsmallest(count, entries, key=order)


def _used(amounts: Mapping[str, int]) -> str:
    parts = (f"{amount:,} " * (amount > 1) + resource for resource, amount in amounts.items())
    return printable(", ".join(parts))


def _timeline(
    entries: _Entries,
    notes: Mapping[str, str],
    uses: Mapping[str, Mapping[str, int]],
    rows: int,
) -> list[str]:
    names = _earliest(entries, rows)
    titles = [printable(titled(name, notes)) for name in names]
    width = min(max(map(len, titles), default=0), 40)
    shown = {name: entries[name][0] for name in names}
    spans = [span_of(value) for name in names for value in entries[name]]
    if are_intervals(shown):
        cells = _bars([(int(start), int(end)) for start, end in spans])
    else:
        cells = [" to ".join(map(text_of, cast(tuple[Measure], entries[name]))) for name in names]
    longest = max(map(len, cells), default=0)
    for row, name in enumerate(names):
        if name in uses:
            cells[row] = f"{cells[row]:<{longest}}  {_used(uses[name])}"
    lines = [f"  {title:<{width}}  {cell}" for title, cell in zip(titles, cells, strict=True)]
    if any(short_text(at) != number_text(at) for at, _ in spans):
        lines.append("  (long times are rounded here; the solution and its files are exact)")
    return lines


def _bars(intervals: list[tuple[int, int]]) -> list[str]:
    """Each interval's ranks, and a bar if the scale can show their order truly."""
    last = max(end for _, end in intervals)
    digits, scale = len(str(last)), min(_BAR // max(last, 1), 4)
    lines = []
    for start, end in intervals:
        if start == end:
            ranks, bar = f"{'':{digits}} at {start:>{digits}}", _INSTANT * bool(scale)
        else:
            ranks, bar = f"{start:>{digits}} to {end:>{digits}}", "=" * scale * (end - start)
        lines.append(f"{ranks}  {' ' * scale * start}{bar}".rstrip())
    return lines
