"""A minimal conflict by deletion, with Z3's cores."""

from __future__ import annotations

import time

import z3
from scripts import script_of

import tempsearch as ts


def z3_conflict(plan: ts.DTP, limit: float) -> tuple[float, int | None]:
    """The time and the conflict's size, or None at the limit. Each constraint must be one clause.

    One solver keeps what it learns, and each core drops all that it leaves out.
    """
    context = z3.Context()
    formulas = z3.parse_smt2_string(script_of(plan).replace("assert-soft", "assert"), ctx=context)
    assert len(formulas) == len(plan.constraints)
    solver, switches = z3.Solver(ctx=context), {}
    for i, formula in enumerate(formulas):
        switch = z3.Bool(f"on {i}", context)
        switches[switch.get_id()] = switch
        solver.add(z3.Implies(switch, formula))
    start = time.perf_counter()
    needed, untried, member = [], list(switches), None
    while True:
        solver.set(timeout=max(int(1000 * (limit + start - time.perf_counter())), 1))
        verdict = solver.check([switches[each] for each in untried])
        if verdict == z3.unknown:
            return limit, None
        if verdict == z3.sat:
            needed.append(member)
            solver.add(switches[member])
        else:
            used = {switch.get_id() for switch in solver.unsat_core()}
            untried = [each for each in untried if each in used]
        if not untried:
            return time.perf_counter() - start, len(needed)
        member = untried.pop()
