"""A long conflict in groups that a person can take in: by name, by machine and job, or by point."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from _tsbase.messages import counted, left_out, listed, printable
from _tsbase.model.constraint import Constraint
from _tsbase.model.store import Store
from tempsearch.answers.report import quoted

_LONG = 20  # constraints, above which a conflict is grouped
_LONGEST = 5000  # and up to which
_LEAST_MEAN = 3  # constraints in a group, or the groups are no help
_SHOWN, _NAMED = 2, 10  # of a group's constraints, and of its points or tasks
_PREFIX = re.compile(r"(.+?)(?:[\s_.:/-]|(?<=\D)\d+$)")


class Group(NamedTuple):
    title: str
    members: list[Constraint]


class _Member(NamedTuple):
    constraint: Constraint
    subjects: tuple[str, ...]  # its intervals, tasks or points
    is_choice: bool


def grouped_lines(
    store: Store, conflict: list[Constraint], remarks: Mapping[int, str], full: bool
) -> list[str]:
    """A conflict's constraints. Unless `full`, a group shows a few, and those with remarks."""
    lines = []
    for title, members in (groups := groups_of(store, conflict)):
        shown = [c for i, c in enumerate(members) if full or i < _SHOWN or c.position in remarks]
        shown = members if len(shown) + 1 == len(members) else shown
        lines.append(f"  {printable(title)}: {counted(len(members), 'constraint')}")
        rest = left_out(len(members) - len(shown))
        lines += ["  " + line for line in quoted(shown, remarks) + rest]
    if any(line.startswith("    ... and") for line in lines):
        lines.append("  --full shows every constraint")
    return lines if groups else quoted(conflict, remarks)


def groups_of(store: Store, conflict: list[Constraint]) -> list[Group]:
    """The first way of grouping that helps; none if the conflict is short, or a plain cycle."""
    if not _LONG < len(conflict) <= _LONGEST:
        return []
    members = [_member(store, constraint) for constraint in conflict]
    ways: list[Callable[[], list[Group]]] = [
        lambda: _by_name(store, conflict),
        lambda: _by_machine_and_job(members),
        lambda: _by_subject(members),
    ]
    for way in ways:
        groups = sorted(way(), key=lambda group: -len(group.members))
        if 1 < len(groups) <= len(conflict) // _LEAST_MEAN:
            if 10 * len(groups[0].members) <= 9 * len(conflict):
                return groups
    return []


def _member(store: Store, constraint: Constraint) -> _Member:
    links = store.links(constraint.position)
    names = (name for link in links for name in link[:2] if isinstance(name, str))
    subjects = dict.fromkeys(re.sub(r"\.(start|end)$", "", name) for name in names)
    return _Member(constraint, tuple(subjects), any(link.optional for link in links))


def _by_name(store: Store, conflict: list[Constraint]) -> list[Group]:
    """A constraint with no name of its own is a group by itself."""
    groups = defaultdict(list)
    for constraint in conflict:
        found = _PREFIX.match(store.given_name(constraint.position) or "")
        groups[f"named {found[1]}..." if found else constraint.name].append(constraint)
    return [Group(*each) for each in groups.items()]


def _by_machine_and_job(members: list[_Member]) -> list[Group]:
    """What the choices between two tasks connect, and what the plain bounds do."""
    choices = [member for member in members if member.is_choice]
    bounds = [member for member in members if not member.is_choice]
    uses = Counter(subject for member in bounds for subject in member.subjects)
    origins = {subject for subject, count in uses.items() if count > 3}  # they would join all jobs
    pairs = [member for member in choices if len(member.subjects) == 2]
    others = [[member] for member in choices if len(member.subjects) != 2]
    kinds = (
        ("choices among", _connected(pairs, set()) + others),
        ("on", _connected(bounds, origins)),
    )
    return [
        Group(f"{words} {_subjects_of(part)}", [member.constraint for member in part])
        for words, parts in kinds
        for part in parts
    ]


def _connected(members: list[_Member], ignored: set[str]) -> list[list[_Member]]:
    leader: dict[str, str] = {}

    def find(subject: str) -> str:
        while (above := leader.setdefault(subject, subject)) != subject:
            leader[subject], subject = leader[above], above
        return subject

    joined = [[each for each in m.subjects if each not in ignored] or [""] for m in members]
    for first, *others in joined:
        for other in others:
            leader[find(other)] = find(first)
    parts = defaultdict(list)
    for member, (first, *_) in zip(members, joined, strict=True):
        parts[find(first)].append(member)
    return list(parts.values())


def _by_subject(members: list[_Member]) -> list[Group]:
    """Each constraint under the busiest of its subjects."""
    uses, groups = Counter(each for m in members for each in m.subjects), defaultdict(list)
    for member in members:
        busiest = max(member.subjects, key=lambda each: (uses[each], each), default="no point")
        groups[f"on {busiest}"].append(member.constraint)
    return [Group(*each) for each in groups.items()]


def _subjects_of(members: Iterable[_Member]) -> str:
    names = list(dict.fromkeys(subject for member in members for subject in member.subjects))
    return listed(names[:_NAMED], len(names))
