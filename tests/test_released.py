"""What released versions wrote still opens, and what they offered is still there."""

import argparse
import copy
import functools
import inspect
import io
import json
import pickle
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import dtp
import ia
import tempsearch as ts
from tempsearch.cli import build_parser

FOLDER = Path(__file__).parent / "released"
RELEASES = ("0.1.0", "0.2.0", "0.3.0")
EXPECTED = {
    release: json.loads((FOLDER / release / "expected.json").read_text(encoding="utf-8"))
    for release in RELEASES
}
PICKLES = sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.glob("*/*.pickle"))
PACKAGES = {"tempsearch": ts, "ia": ia, "dtp": dtp}


def each_of(part):
    """For every release, the keys of one part of its `expected.json`."""
    return [(release, key) for release in RELEASES for key in EXPECTED[release][part]]


def opened(name):
    path = FOLDER / name
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else ts.read(path)


def described(problem):
    return problem.to_dict(), [(c, c.text, c.line, c.weight) for c in problem.constraints]


@pytest.mark.parametrize("release, name", each_of("problems"))
def test_problems_keep_their_names_and_cost(release, name):
    problem, facts = opened(f"{release}/{name}"), EXPECTED[release]["problems"][name]
    assert problem.constraints == facts["constraints"]
    result = ts.optimize(problem)
    assert (result.status, result.cost) == ("optimal", Fraction(facts["cost"]))
    assert result.to_dict().get("objective") == facts.get("objective")


@pytest.mark.parametrize(
    "name, source",
    [("network-from-file.pickle", "network.ia"), ("plan-from-file.pickle", "plan.smt2")],
)
def test_pickled_problems_are_whole(name, source):
    assert described(opened(f"0.1.0/{name}")) == described(opened(f"0.1.0/{source}"))


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("kind, suffix", [("network", "ia"), ("plan", "dtp")])
def test_results_check_and_print(cli, release, kind, suffix):
    stem = f"{release}/{kind}"
    outcome = cli("check", FOLDER / f"{stem}.{suffix}", FOLDER / f"{stem}-result.json")
    assert outcome.status == 0 and outcome.out.startswith("valid")
    result = opened(f"{stem}-result.pickle")
    assert str(result).startswith("optimal") and result.history[-1].cost == result.cost
    assert ts.check(opened(f"{stem}.{suffix}"), result) == result.violated
    stored = json.loads((FOLDER / f"{stem}-result.json").read_text())
    assert stored.keys() - {"name"} <= result.to_dict().keys()


def test_the_other_classes_unpickle():
    found = opened("0.1.0/others.pickle")
    net = found["numbered"]
    assert (net.intervals, net.origin) == (("0", "1", "2", "3"), "kept")
    plan, expression, formula = found["formulas"]
    assert (repr(expression), plan.add(formula).text) == ("x - y + 1", "x <= 1 or y > 2")
    assert found["constraints"] == ["near", "c2", "c3"]
    assert {(c.name, c.weight) for c in found["conflict"]} == {("near", 1), ("c2", 3)}
    assert found["comparison"].summary()["local"]["solved"] == 1
    assert (found["error"].path, found["error"].line) == ("x.ia", 3)


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickle_loads_before_anything_is_imported(name):
    program = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    done = subprocess.run([sys.executable, "-c", program, FOLDER / name], capture_output=True)
    assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.parametrize("name", PICKLES)
def test_new_pickles_name_only_public_classes(name):
    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            foreign = module in sys.stdlib_module_names or module.startswith("tblib")  # from Dask
            assert foreign or name in PACKAGES[module].__all__
            return super().find_class(module, name)

    value = opened(name)
    back = Watching(io.BytesIO(pickle.dumps(value))).load()
    if isinstance(value, dict):
        assert back["comparison"].runs == value["comparison"].runs
        assert repr(back["formulas"]) == repr(value["formulas"])
        assert back["numbered"].origin == "kept"
    elif isinstance(value, ts.Result):
        assert (str(back), back.history) == (str(value), value.history)
    else:
        assert described(back) == described(value)


def test_a_pickle_from_a_later_release_is_refused():
    _, state = ts.Network().__getstate__()
    with pytest.raises(ts.InputError, match="upgrade"):
        ts.Network.__new__(ts.Network).__setstate__((5, state))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_copies_share_nothing(duplicate):
    for name, more in (
        ("0.1.0/network.ia", ("new", "b", "spare")),
        ("0.1.0/plan.dtp", ("new <= 1",)),
    ):
        problem = opened(name)
        duplicate(problem).add(*more, weight=9, name="more")
        assert described(problem) == described(opened(name))


@pytest.mark.parametrize(
    "release, problem, methods",
    [
        ("0.1.0", "network.ia", "nebel,learning"),
        ("0.2.0", "plan.dtp", "auto,learning"),
        ("0.3.0", "plan.dtp", "auto,learning"),
    ],
)
def test_runs_resume_with_nothing_run_again(cli, tmp_path, release, problem, methods):
    for name in (problem, "runs.csv"):
        shutil.copyfile(FOLDER / release / name, tmp_path / name)
    arguments = f"--methods {methods} --time-limit 5 --output runs.csv".split()
    assert cli("compare", problem, *arguments).status == 0
    assert (tmp_path / "runs.csv").read_text() == (FOLDER / release / "runs.csv").read_text()


def parameters_of(function):
    return [
        name if each.default is each.empty else f"{name}={each.default!r}"
        for name, each in inspect.signature(function).parameters.items()
    ]


@pytest.mark.parametrize("release, name", each_of("names"))
def test_names_keep_their_parameters(release, name):
    package, first, *rest = name.split(".")
    assert first in PACKAGES[package].__all__
    found = functools.reduce(getattr, [first, *rest], PACKAGES[package])
    if (released := EXPECTED[release]["names"][name]) is not None:
        scalars = parameters_of(found)
        kept = [  # a parameter that had to be given may have gained a default
            new if "=" in old else new.partition("=")[0]
            for new, old in zip(scalars, released, strict=False)
        ]
        assert kept == released
        assert all("=" in added for added in scalars[len(released) :])


@pytest.mark.parametrize("release, command", each_of("flags"))
def test_commands_keep_their_flags(release, command):
    parser = build_parser()
    for word in command.split():
        (commands,) = [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
        parser = commands.choices[word]
    assert set(EXPECTED[release]["flags"][command]) <= set(parser._option_string_actions)


def test_a_pickled_constraint_has_its_text_and_the_users_attributes_but_not_the_problem():
    plan = dtp.random_dtp(2, 50, 500)
    constraint = plan.add(plan.point("x0") <= 5, weight=2)
    constraint.owner = "stores"
    data = pickle.dumps(constraint)
    back = pickle.loads(data)
    assert (back, back.text, back.weight, back.owner) == ("c501", "x0 <= 5 @2", 2, "stores")
    assert len(data) < 300
