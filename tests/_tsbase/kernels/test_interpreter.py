"""Interpreted kernels take the very same steps as compiled ones."""

import copy
import importlib
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from documents import noisy_links
from large_families import gap_choices
from network_families import coarse_clock, with_hubs
from oracles import plan_of, random_jobs, seeds, twin_plan, untidy_network
from plan_families import telescope
from resource_families import conference, random_flexible, with_tight_lags
from weighted_families import exams, ordering_as_network, votes

import dtp
import ia
import tempsearch as ts
from _tsbase.kernels import jit
from _tsbase.kernels.interpreter import interpret
from _tsbase.kernels.ranks import by_sample_sort
from _tsbase.kernels.steps import finish
from tempsearch.kinds import instance_of
from tempsearch.local.slots.search import SlotSearch

EXAMPLES = Path(__file__).parents[3] / "examples"
PACKAGES = ("ia", "dtp", "tempsearch", "_tsbase")


def duplicate(value, made):
    if isinstance(value, tuple):
        return tuple.__new__(type(value), (duplicate(each, made) for each in value))
    if isinstance(value, np.void):
        return made.setdefault(id(value), np.array([value])[0])
    return made.setdefault(id(value), copy.copy(value))


def contents(value):
    if isinstance(value, tuple):
        return [contents(each) for each in value]
    if isinstance(value, (np.ndarray, np.void)) and value.dtype.names:  # padding is not copied
        return [value[name].tobytes() for name in value.dtype.names]
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pytest.fixture
def compared(monkeypatch):
    """Run every call of a kernel both ways, and compare all that it leaves behind."""
    call, names = jit.Kernel.__call__, set()

    def both_ways(kernel, *arguments):
        others = duplicate(arguments, {})
        value, other = call(kernel, *arguments), interpret(kernel.__wrapped__, others)
        assert (value, contents(arguments)) == (other, contents(others)), kernel.__name__
        names.add(f"{kernel.__module__}.{kernel.__name__}")
        return value

    monkeypatch.setattr(jit.Kernel, "__call__", both_ways)
    return names


def search_slots(plan, work):
    """Alone, since among other searches its turn would come only after much interpreting."""
    instance = instance_of(plan)
    finish(instance.flatten(finish(instance.store.weights.penalties())))
    search = SlotSearch(instance.flat, 0)
    start = instance.encode(ts.optimize(plan, "local", work_limit=50_000).solution)
    search.suggest(start, instance.flat.cost(start))
    while search.work < work:
        search.advance(20_000)


def test_every_kernel_agrees_at_every_call(compared):
    limit = {"work_limit": 25_000}
    for seed in seeds(2):
        net, dense = (
            untidy_network(seed, 6, 14, weighted=True),
            ia.random_network(7, 6, 2, seed=seed),
        )
        for problem in (net, dense, ia.planted_network(40, 36, 9.5, seed=seed, times=9)):
            for method in ("local", "tsat", "nebel", "learning"):
                ts.solve(problem, method, seed=seed, **limit)
            ts.solve(problem, "nebel", options={"original": True}, **limit)
            ts.solve(problem, "tsat", options={"exhaustive": True}, **limit)
            ts.optimize(problem, "local", seed=seed, **limit)
        huge = plan_of(
            f"x - y >= {2**52} or y - z >= {2**51} @{2**50}", "x < y @3", "y < z", "z < x"
        )
        weighted = dtp.random_dtp(2, 6, 70 + 60 * seed % 120, max_weight=9, seed=seed)
        for plan in (twin_plan(seed, constraints=14)[0], weighted, huge):
            for method, options in (("local", {}), ("bj", {}), ("fc-bj", {"checks": "idpc"})):
                ts.solve(plan, method, seed=seed, options=options, **limit)
            ts.optimize(plan, "local", seed=seed, **limit)
            ts.optimize(plan, "maxilitis", **limit)
            for theory in ("matrix", "sparse"):
                ts.optimize(plan, "learning", seed=seed, options={"theory": theory}, **limit)
        for state in (ts.SearchState(net, seed), ts.SearchState(weighted, seed)):
            state.sweep(), state.sweep(0.5), state.undo()
            in_conflict = state.variables_of(state.violated)
            state.gains(in_conflict), state.move(in_conflict, repair=True)
        jobs = random_jobs(seed, 4, 3)
        ts.solve(dtp.jobshop([[(0, 2 + j)] for j in range(6)], 26), "local", work_limit=60_000)
        ts.optimize(telescope(10, seed).plan(), "local", seed=seed, work_limit=150_000)
        ts.optimize(telescope(8, seed).plan(), "learning", seed=seed, **limit)
        for method in ("local", "learning"):
            ts.relax(dtp.jobshop(jobs, 200), method, seed=seed, work_limit=400_000)
            ts.optimize(dtp.jobshop(jobs), method, seed=seed, work_limit=100_000)
        assert len(list(ts.conflicts(dtp.random_dtp(2, 3, 14, seed=1), "musilitis"))) > 1
        for label_size in (1, 5):
            ts.reduction(ts.closure(ia.planted_network(5, 3, label_size, seed=seed)))
        ts.optimize(dense, "learning", **limit)
        ts.optimize(noisy_links(seed, 12, 3), "local", **limit)
    ts.optimize(ia.random_network(6, 5, 2), "local", work_limit=200_000)
    ts.optimize(conference(70, 0), "local", work_limit=1_200_000)
    ts.optimize(random_flexible(4, 3, 0).plan(), "local", work_limit=400_000)
    ts.optimize(with_tight_lags(8, 0).plan(), work_limit=600_000)
    ts.optimize(with_tight_lags(8, 0).plan(), "learning", work_limit=300_000)
    for arrays in (
        with_hubs(700, 14, 6.5, seed=0, hubs=2, related=100),
        coarse_clock(150, 30, 5, 0, 12),
    ):
        ts.solve(ts.Network.from_arrays(*arrays), "local", work_limit=700_000)
    ts.optimize(gap_choices(220, 6, 2, 0, 5).plan(), "local", work_limit=400_000)
    search_slots(exams(4, 0, 40).plan(), work=250_000)
    ts.optimize(ordering_as_network(votes(13, 0)), "local", work_limit=150_000)
    labels = ia.planted_network(30, 4).to_dtp()
    labels.point("more")
    ts.solve(labels, "local", work_limit=50_000)
    ts.Solver(ia.planted_network(8, 6)).relations("0", "1")
    solver = ts.Solver(plan_of("x - y >= 2", "y >= 3 or x <= 1"))
    solver.window("x - y"), solver.implies("x >= 5")
    chain = ts.Solver(plan_of("x - y >= 2", "y - z >= 1"))
    for bound in ("x >= 0", "y - z >= 50", "x - z <= 9"):
        chain.add(bound)
        chain.solve()
    finish(by_sample_sort(np.arange(300) * 7 % 50, 4))
    for package in PACKAGES:  # most modules with kernels are imported on first use
        for module in pkgutil.walk_packages(sys.modules[package].__path__, f"{package}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    ours = {f"{each.__module__}.{each.__name__}" for each in jit._KERNELS}
    assert {name for name in ours if name.split(".")[0] in PACKAGES} - compared == set()


@pytest.mark.parametrize("variable", ["NUMBA_CACHE_DIR", "NUMBA_DISABLE_JIT"])
def test_the_command_answers_the_same_without_compiling(cli, tmp_path, variable):
    def untimed(printed):
        return [
            line.partition('"seconds"')[0] + line.partition('"stats"')[2]
            for line in printed.splitlines()
        ]

    arguments = ["optimize", EXAMPLES / "launch.dtp", "--json", "--work-limit", "30000"]
    environment = os.environ | {variable: str(tmp_path) if "DIR" in variable else "1"}
    command = [sys.executable, "-X", "importtime", "-m", "tempsearch", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert untimed(done.stdout) == untimed(cli(*arguments).out) and "numba" not in done.stderr
