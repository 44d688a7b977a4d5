"""Serial schedule generation: each activity in turn goes where it costs least and ends first.

One that misses a maximum lag delays the activity that the lag is from, and all since that one are
placed again. A clause is looked at as if its other points could still have any of their times.
"""

from __future__ import annotations

from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.jit import inline, subroutine
from _tsbase.kernels.primitives import unsigned, wide
from tempsearch.local.scheduling.lists.parameters import PLACING
from tempsearch.local.scheduling.lists.profiles import NEVER, clear, first_fit, take
from tempsearch.local.scheduling.lists.state import State

# A score has these, of which the first that differs decides. The last is the total of the ends.
EXCESS, COST, OBJECTIVE, SPREAD = range(4)
FREE = -1  # in place of a mode that an activity must take
UNPLACED = 2**31


@subroutine
def place_all(state: State, order: Array, fixed: Array, score: Array, blamed: Array) -> None:
    """Make the schedule, and give its score and the activities that pay."""
    reset(state)
    position = 0
    retries = PLACING.retries_each * len(order)
    while position < len(order):
        a = order[unsigned(position)]
        misses_a_lag = choose(state, a, fixed[unsigned(a)])
        again = _delay_others(state, a) if misses_a_lag and retries > 0 else UNPLACED
        if again == UNPLACED:
            occupy(state, a, position)
            position += 1
        while position > again:
            position, retries = position - 1, retries - 1
            vacate(state, order[position])
    _judge(state, score, blamed)


@inline
def reset(state: State) -> None:
    """Leave no activity placed."""
    clear(state.profiles)
    for point in state.points:
        point.low = point.least
        point.high = point.most
    for place in state.places:
        place.release = -NEVER
        place.position = UNPLACED
    for clause in state.clauses:
        clause.waiting = clause.activities


@inline
def room_by_arcs(state: State, a: int) -> tuple[int, int, int, int]:
    """The least times of an activity's entry and exit, and then their greatest."""
    own = state.activities[unsigned(a)]
    following = state.activities[unsigned(a + 1)]
    entry_from = state.places[unsigned(a)].release
    exit_from = -NEVER
    entry_by = NEVER
    exit_by = NEVER
    for arc in state.arcs_in[own.arcs_in : following.arcs_in]:
        time = state.points[arc.point].low + arc.lag
        entry_from = entry_from if arc.at_exit else max(entry_from, time)
        exit_from = max(exit_from, time) if arc.at_exit else exit_from
    for arc in state.arcs_out[own.arcs_out : following.arcs_out]:
        time = state.points[arc.point].high - arc.lag
        entry_by = entry_by if arc.at_exit else min(entry_by, time)
        exit_by = min(exit_by, time) if arc.at_exit else exit_by
    arcs = following.arcs_in - own.arcs_in + following.arcs_out - own.arcs_out
    state.scalars.work += 8 + arcs // 4
    return entry_from, exit_from, entry_by, exit_by


@inline
def choose(state: State, a: int, fixed: int) -> bool:
    """Give an activity its mode and start; true if that is too late for one that is placed."""
    own = state.activities[unsigned(a)]
    following = state.activities[unsigned(a + 1)]
    entry_from, exit_from, entry_by, exit_by = room_by_arcs(state, a)
    first, end = (own.modes, following.modes) if fixed == FREE else (fixed, fixed + 1)
    least_excess = 1e300
    least_cost = 0.0
    first_end = NEVER
    misses = False
    place = state.places[unsigned(a)]
    work = 0
    for m in range(first, end):
        mode = state.modes[unsigned(m)]
        if least_excess == 0 and mode.cost > least_cost:
            break
        start = max(mode.earliest, entry_from, exit_from - mode.length)
        by = min(entry_by, exit_by - mode.length)
        duration = mode.length + own.gap
        last = min(by, mode.latest) if own.gives_up else NEVER
        while least_excess > 0 or mode.cost < least_cost or start + duration < first_end:
            start, searched = first_fit(state.profiles, m, start, last, duration, own.look_back)
            late = max(start - min(by, mode.latest), 0)
            work = work + searched + 2
            excess = float(late)
            cost = float(mode.cost)
            delay = 0
            if own.clauses < following.clauses:
                set_times(state, a, m, start)
                broken, paid, delay = _weigh_clauses(state, a)
                excess, cost = excess + broken, cost + paid
            is_better = cost < least_cost or (cost == least_cost and start + duration < first_end)
            if excess < least_excess or (excess == least_excess and is_better):
                least_excess = excess
                least_cost = cost
                first_end = start + duration
                place.mode, place.start, place.excess, misses = m, start, late, start > by
            if not delay or late:
                break
            start += delay
    state.scalars.work += work
    return misses


@inline
def set_times(state: State, a: int, m: int, start: int) -> None:
    own = state.activities[unsigned(a)]
    following = state.activities[unsigned(a + 1)]
    points = state.points
    entry, exit = points[unsigned(own.entry)], points[unsigned(own.exit)]
    entry.low = entry.high = start
    exit.low = exit.high = start + state.modes[unsigned(m)].length
    if own.booleans < following.booleans:
        for p in state.booleans[own.booleans : following.booleans]:
            points[p].low = points[p].high = 0
        for p in state.chosen[state.modes[m].chosen : state.modes[m + 1].chosen]:
            points[p].low = points[p].high = 1
        state.scalars.work += (following.booleans - own.booleans) // 4


@inline
def _weigh_clauses(state: State, a: int) -> tuple[float, float, int]:
    """Count its failing hard clauses, cost the others, and find the least delay that mends one."""
    own = state.activities[a]
    broken = 0.0
    cost = 0.0
    least_delay = NEVER
    last_owner = -1
    for c in state.clause_of[own.clauses : state.activities[a + 1].clauses]:
        clause = state.clauses[c]
        is_short = state.clauses[c + 1].literals - clause.literals <= PLACING.long_clause
        if clause.waiting == 1 or is_short:
            miss, delay = shortfall(state, c, own)
            if miss and not clause.penalty:
                broken += 1
            elif miss and (clause.owner != last_owner or miss > 1):
                cost += clause.penalty * float(miss)
                last_owner = clause.owner
            least_delay = min(least_delay, delay)
    return broken, cost, least_delay if least_delay < NEVER else 0


@inline
def shortfall(state: State, c: int, own: Record) -> tuple[int, int]:
    """Say how many times a clause's penalty is due, and what delay would make it hold."""
    miss = NEVER
    delay = NEVER
    widens = False
    for literal in state.literals[state.clauses[c].literals : state.clauses[c + 1].literals]:
        excess = state.points[literal.x].low - state.points[literal.y].high - literal.bound
        state.scalars.work += 1
        if excess <= 0:
            return 0, NEVER
        if literal.is_elastic:
            miss = min(miss, excess)
            widens = True
        x, y = wide(literal.x), wide(literal.y)
        if (y == own.entry or y == own.exit) and x != own.entry and x != own.exit:
            delay = min(delay, excess)
    return miss if widens else 1, delay


@inline
def _delay_others(state: State, a: int) -> int:
    """Release later those that it is too late for; the first one's position, unless one cannot."""
    own = state.activities[a]
    place = state.places[a]
    first = UNPLACED
    arcs = state.arcs_out[own.arcs_out : state.activities[a + 1].arcs_out]
    length = state.modes[place.mode].length
    for arc in arcs:
        if place.start + arc.at_exit * length + arc.lag > state.points[arc.point].most:
            return UNPLACED
    for arc in arcs:
        other = state.places[arc.activity]
        short = place.start + arc.at_exit * length + arc.lag - state.points[arc.point].high
        if short > 0:
            other.release = max(other.release, other.start + short)
            first = min(first, other.position)
    forget_times(state, a)
    return first


@inline
def occupy(state: State, a: int, position: int) -> None:
    own, place = state.activities[unsigned(a)], state.places[unsigned(a)]
    place.position, end = position, place.start + state.modes[unsigned(place.mode)].length + own.gap
    set_times(state, a, place.mode, place.start)
    take(state.profiles, place.mode, place.start, end, 1)
    for c in state.clause_of[own.clauses : state.activities[unsigned(a + 1)].clauses]:
        state.clauses[c].waiting -= 1


@subroutine
def vacate(state: State, a: int) -> None:
    own, place = state.activities[a], state.places[a]
    place.position = UNPLACED
    end = place.start + state.modes[place.mode].length + own.gap
    forget_times(state, a)
    take(state.profiles, place.mode, place.start, end, -1)
    for c in state.clause_of[own.clauses : state.activities[a + 1].clauses]:
        state.clauses[c].waiting += 1
    state.scalars.work += 4


@inline
def forget_times(state: State, a: int) -> None:
    own = state.activities[a]
    points = state.points
    for point in (points[own.entry], points[own.exit]):
        point.low = point.least
        point.high = point.most
    for p in state.booleans[own.booleans : state.activities[a + 1].booleans]:
        points[p].low = 0
        points[p].high = 1


@inline
def _judge(state: State, score: Array, blamed: Array) -> None:
    excess = cost = spread = paid = 0.0
    for a in range(len(state.places)):
        own, place = state.activities[a], state.places[a]
        mode = state.modes[unsigned(place.mode)]
        excess, cost = excess + place.excess, cost + mode.cost
        spread += place.start + mode.length
        blamed[a] = place.excess > 0 or mode.cost > state.modes[unsigned(own.modes)].cost
    for c in range(len(state.clauses) - 1):
        clause = state.clauses[c]
        miss = shortfall(state, c, state.activities[-1])[0]
        if miss:
            excess += clause.penalty == 0
            paid = max(paid, clause.penalty * float(miss))
            for literal in state.literals[clause.literals : state.clauses[c + 1].literals]:
                for p in (literal.x, literal.y):
                    if p:
                        blamed[state.activity_of[p]] = True
        if state.clauses[c + 1].owner != clause.owner:
            cost += paid
            paid = 0.0
    score[EXCESS] = excess
    score[COST] = cost
    score[SPREAD] = spread
    score[OBJECTIVE] = state.points[state.scalars.x].low - state.points[state.scalars.y].low


@subroutine
def justify(state: State, order: Array, horizon: int) -> None:
    """Move the activities as late as they can go before a horizon, those that end last first.

    The schedule is then a guide to a better list, and no more: clauses are not looked at.
    """
    clear(state.profiles)
    late = work = 0
    for place in state.places:
        late = max(late, place.start - state.modes[unsigned(place.mode)].latest)
    for a in order:
        own, place = state.activities[unsigned(a)], state.places[unsigned(a)]
        mode = state.modes[unsigned(place.mode)]
        arcs = state.arcs_out[own.arcs_out : state.activities[unsigned(a + 1)].arcs_out]
        duration = mode.length + own.gap
        start = min(horizon - duration, mode.latest + late)
        for arc in arcs:
            start = min(start, state.points[arc.point].low - arc.lag - arc.at_exit * mode.length)
        mirrored, searched = first_fit(
            state.profiles, place.mode, -start - duration, NEVER, duration, own.look_back
        )
        take(state.profiles, place.mode, mirrored, mirrored + duration, 1)
        place.start = -mirrored - duration
        work = work + 8 + searched + len(arcs) // 4
        state.points[unsigned(own.entry)].low = place.start
        state.points[unsigned(own.exit)].low = place.start + mode.length
    state.scalars.work += work
