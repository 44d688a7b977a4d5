"""The ways in which each activity can meet the clauses that are about it alone.

A search mends the first clause that does not hold, by each of its literals in turn and then by
paying for it. A Boolean is false until some clause needs it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record, spans
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.steps import SLICE, Steps

# A literal bounds one of these from above, and its opposite is its kind with the low bit changed.
ENTRY, MINUS_ENTRY, EXIT, MINUS_EXIT, LENGTH, MINUS_LENGTH, IS_TRUE, IS_FALSE = range(8)
LIMITS = IS_TRUE  # how many kinds are bounds
# A Boolean matters if it uses a resource or is in other clauses too, and those may want it true.
PRIVATE, MATTERS, WANTED = range(3)
NO_LIMIT = 2**60
ENDLESS = NO_LIMIT // 2  # what is left of that at least, after a chain of bounds
_BRANCHES, _BRANCHES_EACH = 2000, 8  # for one activity, and more for each literal
_MOST_COMPARED = 300  # options, among which those that others make needless are looked for
_UNOPENED = -1

# Each field of an activity, and a clause's `literals`, is where its rows begin in that table.
ACTIVITY = integers("clauses booleans")
CLAUSE = integers("literals penalty constraint")
LITERAL = integers("kind value")  # a bound, or a row of the Booleans
BOOLEAN = integers("point role state was_true")
_LEVEL = integers("clause literal cost")
_OPTION = integers("activity cost chosen mattering wanted is_kept")
_SCALARS = integers("activity first count work is_full")


class OwnClauses(NamedTuple):
    """Those of each activity, the hard ones first. The first two tables have a closing row.

    A Boolean's `state` is d + 1 if level d has made it true, and -d - 1 if it has ruled that out.
    """

    activities: Array
    clauses: Array
    literals: Array
    booleans: Array
    limits: Array  # by activity and kind, from its hard bounds
    is_paid: Array  # by constraint


class Options(NamedTuple):
    """By activity and then by cost. `chooser`, `chosen` and `is_complete` are as for `Modes`."""

    activity: Array
    cost: Array
    limits: Array  # a column for each kind
    chooser: Array
    chosen: Array
    is_complete: Array


class _Search(NamedTuple):
    """A level has the `limits` that its literals set, and the `scope` that earlier branches leave.

    The option after the last is open, and the activity's own begin at `scalars.first`.
    """

    scalars: Record
    levels: Array
    limits: Array
    scope: Array
    options: Array
    option_limits: Array
    chosen: Array
    is_complete: Array


def options_for(own: OwnClauses) -> Steps[Options]:
    count = len(own.limits)
    depth = int(np.diff(own.activities["clauses"]).max(initial=0)) + 1
    scalars = record(_SCALARS)
    room = count + len(own.booleans) + 2
    search = _Search(
        scalars,
        levels=np.zeros(depth, _LEVEL),
        limits=np.zeros((depth, LIMITS), np.int64),
        scope=np.zeros((depth, LIMITS), np.int64),
        options=np.zeros(room, _OPTION),
        option_limits=np.zeros((room, LIMITS), np.int64),
        chosen=np.zeros(room, np.int64),
        is_complete=np.ones(count, bool),
    )
    while scalars["activity"] < count:
        yield _find_options(own, search, SLICE)
        if scalars["is_full"]:
            full = search.options, search.option_limits, search.chosen
            options, limits, chosen = (np.concatenate((each, each)) for each in full)
            search = search._replace(options=options, option_limits=limits, chosen=chosen)
    options, first = search.options[: scalars["count"]], search.options["chosen"]
    kept = np.lexsort((options["mattering"], options["cost"], options["activity"]))
    kept = kept[options["is_kept"][kept] > 0]
    sizes = first[kept + 1] - first[kept]
    return Options(
        activity=options["activity"][kept],
        cost=options["cost"][kept],
        limits=search.option_limits[kept],
        chooser=np.repeat(np.arange(len(kept), dtype=np.int64), sizes),
        chosen=own.booleans["point"][search.chosen[spans(first[kept], sizes)]],
        is_complete=search.is_complete,
    )


@kernel
def _find_options(own: OwnClauses, search: _Search, budget: int) -> int:
    """Each wanted Boolean is in some option if it can be. Without room, an activity is undone."""
    scalars = search.scalars
    scalars.work = scalars.is_full = 0
    while scalars.activity < len(search.is_complete) and scalars.work < budget:
        a = scalars.activity
        scalars.first = scalars.count
        booleans = own.booleans[own.activities[a].booleans : own.activities[a + 1].booleans]
        for boolean in booleans:
            boolean.was_true = 0
        search.is_complete[a] = _explore(own, search)
        for boolean in booleans:
            if boolean.role == WANTED and not boolean.was_true:
                boolean.state = len(search.levels) + 1
                _explore(own, search)
                boolean.state = 0
        if scalars.is_full:
            scalars.count = scalars.first
            break
        scalars.activity += 1
    return scalars.work


@subroutine
def _explore(own: OwnClauses, search: _Search) -> bool:
    """Record the options of an activity; false if it has too many branches to try them all."""
    a = search.scalars.activity
    root = search.levels[0]
    first = own.activities[a].clauses
    end = own.activities[a + 1].clauses
    literals = own.clauses[end].literals - own.clauses[first].literals
    branches = _BRANCHES + _BRANCHES_EACH * literals
    for kind in range(LIMITS):
        search.limits[0, kind] = search.scope[0, kind] = own.limits[a, kind]
    root.clause = _UNOPENED
    root.cost = 0
    depth = 0
    while depth >= 0:
        level = search.levels[depth]
        if level.clause == _UNOPENED:
            level.clause = _first_broken(own, search, depth, first, end)
            level.literal = own.clauses[level.clause].literals
        else:
            _rule_out(own, search, depth)
        if level.clause == end:
            _record(own, search, depth)
            depth -= 1
        elif level.literal > own.clauses[level.clause + 1].literals:
            _reopen(own, level.clause, depth)
            depth -= 1
        elif branches > 0 and _branch(own, search, depth):
            depth, branches = depth + 1, branches - 1
    return branches > 0


@inline
def _first_broken(own: OwnClauses, search: _Search, depth: int, first: int, end: int) -> int:
    for c in range(first, end):
        clause = own.clauses[c]
        holds = clause.penalty > 0 and own.is_paid[clause.constraint]
        for literal in own.literals[clause.literals : own.clauses[c + 1].literals]:
            if holds:
                break
            search.scalars.work += 1
            if literal.kind < LIMITS:
                holds = search.limits[depth, literal.kind] <= literal.value
            else:
                holds = (own.booleans[literal.value].state > 0) == (literal.kind == IS_TRUE)
        if not holds:
            return c
    return end


@inline
def _branch(own: OwnClauses, search: _Search, depth: int) -> bool:
    """Open the next level with this one's literal, or after the last with paying, if it can be."""
    level = search.levels[depth]
    below = depth + 1
    limits = search.limits
    scope = search.scope
    clause, end = own.clauses[level.clause], own.clauses[level.clause + 1].literals
    search.levels[below].clause = _UNOPENED
    search.levels[below].cost = level.cost
    for kind in range(LIMITS):
        limits[below, kind] = limits[depth, kind]
        scope[below, kind] = scope[depth, kind]
    search.scalars.work += LIMITS
    if level.literal == end:
        if not clause.penalty:
            return False
        own.is_paid[clause.constraint] = True
        search.levels[below].cost += clause.penalty
        for literal in own.literals[clause.literals : end]:
            if literal.kind < LIMITS:
                _tighten(limits, below, literal.kind ^ 1, -literal.value - 1)
    else:
        literal = own.literals[level.literal]
        if literal.kind < LIMITS:
            _tighten(limits, below, literal.kind, literal.value)
            _tighten(scope, below, literal.kind, literal.value)
        elif literal.kind == IS_TRUE and not own.booleans[literal.value].state:
            own.booleans[literal.value].state = below
        else:
            return False
    for kind in range(0, LIMITS, 2):
        if scope[below, kind] + scope[below, kind + 1] < 0:
            return False
    return True


@inline
def _tighten(limits: Array, depth: int, kind: int, bound: int) -> None:
    limits[depth, kind] = min(limits[depth, kind], bound)


@inline
def _rule_out(own: OwnClauses, search: _Search, depth: int) -> None:
    """Go on from a level's literal. The later branches need only what it does not cover."""
    level = search.levels[depth]
    if level.literal < own.clauses[level.clause + 1].literals:
        literal = own.literals[level.literal]
        if literal.kind < LIMITS:
            _tighten(search.scope, depth, literal.kind ^ 1, -literal.value - 1)
        elif own.booleans[literal.value].state == depth + 1:
            own.booleans[literal.value].state = -depth - 1
    level.literal += 1


@inline
def _reopen(own: OwnClauses, c: int, depth: int) -> None:
    """Undo what a level has done about its clause."""
    if own.clauses[c].penalty:
        own.is_paid[own.clauses[c].constraint] = False
    for literal in own.literals[own.clauses[c].literals : own.clauses[c + 1].literals]:
        if literal.kind == IS_TRUE and own.booleans[literal.value].state == -depth - 1:
            own.booleans[literal.value].state = 0


@inline
def _record(own: OwnClauses, search: _Search, depth: int) -> None:
    scalars, new = search.scalars, search.options[search.scalars.count]
    first = own.activities[scalars.activity].booleans
    end = own.activities[scalars.activity + 1].booleans
    if scalars.count + 2 > len(search.options) or new.chosen + end - first > len(search.chosen):
        scalars.is_full = 1
        return
    new.activity = scalars.activity
    new.cost = search.levels[depth].cost
    new.is_kept = 1
    new.mattering = 0
    new.wanted = 0
    filled = new.chosen
    for b in range(first, end):
        if own.booleans[b].state > 0:
            search.chosen[filled] = b
            filled += 1
            own.booleans[b].was_true = 1
            new.mattering += own.booleans[b].role >= MATTERS
            new.wanted += own.booleans[b].role == WANTED
    for kind in range(LIMITS):
        search.option_limits[scalars.count, kind] = search.limits[depth, kind]
    scalars.work += 10 + (end - first) // 4
    if not _is_needless(own, search):
        scalars.count += 1
        search.options[scalars.count].chosen = filled


@inline
def _is_needless(own: OwnClauses, search: _Search) -> bool:
    """Whether an earlier option is as good as the open one. Those that it is as good as go."""
    count = search.scalars.count
    limits = search.option_limits
    new = search.options[count]
    for i in range(search.scalars.first, min(count, search.scalars.first + _MOST_COMPARED)):
        old, mattering, wanted = search.options[i], 0, 0  # of the Booleans that both make true
        for b in search.chosen[old.chosen : search.options[i + 1].chosen]:
            mattering += own.booleans[b].state > 0 and own.booleans[b].role >= MATTERS
            wanted += own.booleans[b].state > 0 and own.booleans[b].role == WANTED
        old_wins = mattering == old.mattering and wanted == new.wanted and old.cost <= new.cost
        new_wins = mattering == new.mattering and wanted == old.wanted and new.cost <= old.cost
        for kind in range(LIMITS if old_wins or new_wins else 0):
            old_wins = old_wins and limits[i, kind] >= limits[count, kind]
            new_wins = new_wins and limits[i, kind] <= limits[count, kind]
        search.scalars.work += 1
        if old_wins:
            return True
        if new_wins:
            old.is_kept = 0
    return False
