import pytest
import z3
from oracles import seeds
from planning import Twin

import dtp
import tempsearch as ts


@pytest.mark.parametrize("suffix", ["dtp", "json", "smt2"])
def test_plans_keep_their_answers_through_a_file(tmp_path, suffix):
    for seed in seeds(30):
        twin, path = Twin(seed, constraints=10), tmp_path / f"x.{suffix}"
        (twin.plan.minimize, twin.plan.maximize)[seed % 2](twin.quantity()[0])
        ts.write(twin.plan, path)
        ours, back = (ts.optimize(plan) for plan in (twin.plan, ts.read(path)))
        for key in ("status", "cost", "objective_bound"):
            assert getattr(ours, key) == getattr(back, key)
        if suffix != "smt2":
            plan = ts.read(path)
            assert (plan.constraints, plan.tasks) == (twin.plan.constraints, twin.plan.tasks)
            assert ours.solution is None or ts.check(plan, ours) == ours.violated


def test_z3_finds_our_objective_in_what_we_write(tmp_path):
    checked = 0
    for seed in seeds(30):
        twin = Twin(seed, constraints=12, domain="int")
        ours, theirs, _ = twin.quantity()
        twin.plan.maximize(ours + 2)
        if (best := ts.optimize(twin.plan)).status == "optimal":
            ts.write(twin.plan, tmp_path / "x.smt2")
            optimizer, checked = z3.Optimize(), checked + 1
            optimizer.from_string((tmp_path / "x.smt2").read_text())
            assert optimizer.check() == z3.sat
            assert optimizer.model().eval(theirs, model_completion=True) == best.objective - 2
    assert checked > 5


@pytest.mark.parametrize(
    "line, variables",
    [
        ("task - minimize <= 3", ("task", "minimize")),
        ("minimize -x <= 3", ("minimize", "x")),
        ("maximize <= 3 or task > 2", ("maximize", "task")),
        ("bool task minimize\ntask or minimize\nminimize and task\nminimize", ("task", "minimize")),
        ("point task no_overlap\nno_overlap <= task", ("task", "no_overlap")),
        ("x <= PT45M", ("x", "PT45M")),
        ("2026-12-24 at 5min: x <= 1  # by 2026-12-24", ("x",)),
        ("a.length <= a.start", ("a.length", "a.start")),
    ],
)
def test_released_files_keep_their_meaning(file, line, variables):
    plan = ts.read(file("x.dtp", line))
    assert (plan.variables, plan.domain, plan.tasks) == (variables, "real", ())
    assert plan.to_dict()["version"] == 1


@pytest.mark.parametrize(
    "line, cause",
    [
        ("task a 7", "already declared on line 1"),
        ("task c-d 7", "double quotes"),
        ("n: task c 7", "no name or weight"),
        ("a before c", "no task 'c'"),
        ("a befor b", "did you mean 'before'"),
        ("a < b", "'a' is a task"),
        ("no_overlap(a, b", "expected `no_overlap"),
        ("no_overlap()", "at least one"),
        ("minimize b", "'b' is a task"),
        ("maximize c.end", "no point 'c.end'"),
    ],
)
def test_a_bad_line_about_tasks_is_located(file, line, cause):
    with pytest.raises(ts.InputError, match=f"x.dtp:3: .*{cause}"):
        ts.read(file("x.dtp", f"task a 5\ntask b\n{line}\n"))


@pytest.mark.parametrize(
    "line", ["a met by b", "a {mi} b", "A", "not a b|bi|m|o|oi|s|si|d|di|f|fi|eq b"]
)
def test_ways_to_write_a_relation(file, line):
    line = "(a MET-BY b) or false" if line == "A" else line
    plan = ts.read(file("x.dtp", f"Minimise a.end - b.start\ntask a 5\ntask b 2..\n{line}\n"))
    assert ts.windows(plan, of=["a.start - b.end"]) == [(0, 0)]
    assert ts.optimize(plan).objective == 7


def test_json_has_version_2_only_where_it_must():
    jobs = [[(0, 3), (1, 2)], [(1, 4), (0, 5)]]
    assert [dtp.jobshop(jobs, due).to_dict()["version"] for due in (9, None)] == [1, 2]
    with pytest.raises(ts.InputError, match="versions 1 to 4"):
        ts.DTP.from_dict({"version": 5, "kind": "dtp", "constraints": []})
