import sys

import pytest
from oracles import (
    every_setting,
    falsified,
    least_cost,
    liffitons_example,
    paper_plan,
    plan_of,
    seeds,
    twin_plan,
)

import tempsearch as ts

BOTH = [False, True]

PRUNING = {"subsumption": BOTH, "semantic_branching": BOTH}

MAXILITIS = every_setting(
    mode=["anytime", "incremental"], forward_checking=BOTH, backjumping=BOTH, **PRUNING
) + every_setting(mrv=[False], forward_checking=[True], **PRUNING)

TSAT_SHARP = every_setting(backend=["maxsat", "pb"], is2=BOTH, reduction=BOTH, max_reason=[0, 2])
TSAT_SHARP += every_setting(backend=["maxsat", "pb"], max_reason=[0, 2], incremental=[False])


def small_plan(seed, constraints=7):
    if seed % 3:
        return twin_plan(seed, points=3, constraints=constraints, depth=1)
    return paper_plan(seed, 3, constraints + 3, max_weight=5)


@pytest.mark.parametrize("method, settings", [("maxilitis", MAXILITIS), ("tsat-sharp", TSAT_SHARP)])
def test_optimisers_agree_with_z3_under_every_switch(method, settings):
    for seed in seeds(45):
        plan, formulas = small_plan(seed)
        least = least_cost(plan, [], formulas)
        for options in settings:
            # With neither of these, the search is exponential even on some problems this small.
            pruned = options.get("forward_checking", True) or options["backjumping"]
            limits = {"time_limit": None, "work_limit": None if pruned else 10**7}
            result = ts.optimize(plan, method, options=options, **limits)
            if result.stopped:
                continue
            expected = ("inconsistent", None) if least is None else ("optimal", least)
            assert (result.status, result.cost) == expected, (seed, options)
        assert least is None or result.violated == falsified(plan, formulas, result.solution)


def test_optimisers_on_deeper_searches():
    for seed in seeds(12):
        plan, formulas = paper_plan(seed, 6, 48, max_weight=1 + seed % 3 * 20)
        least = least_cost(plan, [], formulas)
        runs = [
            ("maxilitis", options)
            for options in MAXILITIS
            if options["forward_checking"]
            and options["semantic_branching"]
            and "mrv" not in options
        ]
        for method, options in [*runs, ("tsat-sharp", {}), ("tsat-sharp", {"backend": "pb"})]:
            result = ts.optimize(plan, method, options=options, time_limit=None)
            assert (result.status, result.cost) == ("optimal", least), (seed, options)


@pytest.mark.parametrize("method", ["maxilitis", "tsat-sharp"])
def test_the_papers_small_examples(method):
    plan = plan_of("a - b <= 10", "b - a <= -15 or d - c <= -15", "c - d <= 10")
    assert ts.optimize(plan, method).cost == 1
    assert ts.optimize(liffitons_example(), method).violated == ["C1"]


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "dtp.published.boolean_optimizers", raising=False)
    monkeypatch.setitem(sys.modules, "pysat.examples.rc2", None)
    with pytest.raises(ts.MissingExtraError, match=r'pip install "\.\[maxsat\]"'):
        ts.optimize(liffitons_example(), "tsat-sharp")
