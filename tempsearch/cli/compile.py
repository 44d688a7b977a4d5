"""`tempsearch compile`: every kernel into the cache, by running every method on a few problems."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Iterator

import numpy as np

import dtp
import ia
from _tsbase.errors import InputError
from _tsbase.kernels import cache
from _tsbase.kernels.jit import always_compile, uncached_kernels
from _tsbase.kernels.ranks import by_sample_sort
from _tsbase.kernels.steps import finish
from tempsearch.cli.common import SOLVED, Commands, add_command
from tempsearch.comparing.runs import TASKS
from tempsearch.kinds.instance import AnyProblem
from tempsearch.local.search_state import SearchState
from tempsearch.questions.closure import closure, reduction
from tempsearch.questions.explain import Explanations
from tempsearch.questions.solver import Solver

_WORK = 1_000_000  # enough for weights to decay, and for clauses to be deleted


def register(commands: Commands) -> None:
    add_command(commands, "compile", "compile every search ahead, as for an image", run)


def run(_: argparse.Namespace) -> int:
    always_compile()
    for problem, task, method, options in _runs():
        found = TASKS[task](problem, method, time_limit=None, work_limit=_WORK, options=options)
        if isinstance(found, Explanations):
            list(itertools.islice(found, 2))
    for label_size in (1, 6):
        net = ia.planted_network(8, 6, label_size)
        reduction(closure(net))
    for problem in (ia.random_network(8, 6), dtp.random_dtp(2, 5, 40)):
        state = SearchState(problem)
        state.move(state.variables_of(state.violated))
    _ask_again()
    finish(by_sample_sort(np.arange(100, dtype=np.int64), 2))  # only huge problems reach it
    if missing := uncached_kernels():
        places = " or ".join(map(str, cache.folders()))
        raise InputError(
            f"{len(missing)} kernels could not be kept in {places}; "
            "set NUMBA_CACHE_DIR to a folder that you can write to, and unset NUMBA_DISABLE_JIT"
        )
    print("every search is compiled")
    return SOLVED


def _ask_again() -> None:
    Solver(ia.planted_network(8, 6)).relations("0", "1")
    solver = Solver(_crowded_day().without("c7"))
    solver.window("t0.start")
    solver.add("no_overlap(t0, t1, t2, t3)")
    solver.solve()


def _chain_of_clashes() -> ia.Network:
    """Many blocks, with scores and cycles."""
    net = ia.Network()
    for i in range(40):
        net.add_scores(f"a{i}", f"b{i}", {"before": 3, "after": 2, "during": 1})
        net.add(f"b{i}", "before", f"a{i + 1}")
        net.add(f"a{i + 1}", "before", f"a{i}")
    return net


def _band() -> ia.Network:
    """A long network, in which each interval is apart from the next few."""
    first = np.repeat(np.arange(300, dtype=np.int64), 3)
    second = first + np.tile((1, 2, 3), 300)
    return ia.Network.from_arrays(
        first, second, np.full(len(first), ia.label("before|after"), np.int64)
    )


def _long_plan() -> dtp.DTP:
    """Each point is a little before or after the next few."""
    plan = dtp.DTP("int")
    for point, ahead in itertools.product(range(300), (1, 2, 3)):
        plan.add(f"p{point + ahead} - p{point} >= 5 or p{point + ahead} - p{point} <= -7")
    return plan


def _votes() -> ia.Network:
    """Each interval should be before the next few, round a circle."""
    net = ia.Network()
    for v, ahead in itertools.product(range(15), (1, 2, 4)):
        net.add(f"v{v}", "before", f"v{(v + ahead) % 15}", weight=ahead)
    return net


def _timetable() -> dtp.DTP:
    """More points than can be apart in their slots."""
    plan = dtp.DTP("int")
    for point in range(8):
        plan.add(f"p{point} = 0 or p{point} = 3 or p{point} = 7", hard=True)
        for other in range(point):
            plan.add(f"p{point} != p{other}")
    return plan


def _crowded_day() -> dtp.DTP:
    plan = dtp.DTP("int")
    tasks = [plan.task(f"t{k}", 2) for k in range(6)]
    plan.add(dtp.no_overlap(tasks), hard=True)
    for task in tasks:
        plan.add((task.start >= 0) & (task.end <= 7))
    return plan


def _two_machines() -> dtp.DTP:
    plan = dtp.DTP("int")
    machines = plan.resource("old"), plan.resource("new")
    for task in (plan.task(f"t{k}", 10 + k * k) for k in range(9)):
        plan.add((task.start >= 0) & dtp.any_of(map(task.uses, machines)), hard=True)
    plan.add(plan.makespan <= 140)
    plan.minimize(plan.makespan)
    return plan


def _runs() -> Iterator[tuple[AnyProblem, str, str, dict[str, str]]]:
    """Between them, these reach every kernel with every type of arguments."""
    cyclic, loose = ia.random_network(12, 6, 1), ia.random_network(12, 11, 5)
    for net, method in itertools.product((cyclic, loose), ("auto", "local", "tsat")):
        yield from ((net, task, method, {}) for task in ("solve", "optimize"))
    yield _chain_of_clashes(), "optimize", "auto", {}
    for net in (_band(), ia.planted_network(300, 30, times=12)):
        yield net, "solve", "local", {}
    labels = ia.planted_network(40, 6).to_dtp()
    labels.point("more")  # so that the intervals are also looked for among the points
    yield labels, "solve", "local", {}
    for problem in (_long_plan(), _votes(), _timetable()):
        yield problem, "optimize", "local", {}
    for original in ("false", "true"):
        yield ia.planted_network(12, 6), "solve", "nebel", {"original": original}
    plan = dtp.random_dtp(2, 5, 40)
    plan.add("x0 - x1 <= 5", hard=True)
    for method in ("local", "fc"):
        yield plan, "solve", method, {}
    yield plan, "optimize", "local", {}
    yield plan, "conflicts", "musilitis", {}
    for theory in ("matrix", "sparse"):
        yield plan, "optimize", "learning", {"theory": theory}
    jobs = [[((j + k) % 3, 2 + j * k) for k in range(3)] for j in range(5)]
    for method in ("local", "learning"):
        yield dtp.jobshop(jobs, 15), "relax", method, {}
        yield dtp.jobshop(jobs), "optimize", method, {}
    for method in ("local", "learning"):
        yield _crowded_day(), "optimize", method, {}
        yield _two_machines(), "optimize", method, {}
