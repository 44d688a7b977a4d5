"""A study that is read back, as rows and as charts."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from oracles import network_of

import dtp
import ia
import tempsearch as ts


def study(problems, methods, **settings):
    with ThreadPoolExecutor(1) as executor:
        return ts.compare(problems, methods, executor=executor, **settings)


def axes():
    return Figure(layout="constrained").add_subplot()


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """Those of degree 14 are inconsistent, which `tsat` cannot prove."""
    path = tmp_path_factory.mktemp("study") / "runs.csv"
    nets = [ia.random_network(20, d, seed=seed) for d in (4, 14) for seed in range(2)]
    settings = {"work_limit": 3_000_000, "time_limit": 7, "output": path}
    return study(nets, ["tsat", "nebel"], seeds=2, **settings), path


def test_what_is_read_is_what_was_run(grid):
    found, path = grid
    again = ts.Comparison.read(path)
    assert (again.methods, again.task, again.time_limit) == (["tsat", "nebel"], "solve", 7)
    assert again.complete and len(again.runs) == 16
    for ours, theirs in zip(found.to_rows(), again.to_rows(), strict=True):
        assert ours == theirs | {"seconds": pytest.approx(theirs["seconds"], abs=1e-6)}
    assert pickle.loads(pickle.dumps(again)).runs == again.runs


def test_rows_have_the_generators_arguments(grid):
    frame = pandas.DataFrame(grid[0].to_rows())
    assert frame.groupby(["method", "d"]).solved.sum().tolist() == [4, 4, 4, 0]
    assert set(frame.n) == {20} and set(frame.s) == {6.5} and set(frame.instance_seed) == {0, 1}
    plans = {"mine": dtp.random_dtp(2, 5, 9, seed=4).copy(), "other": network_of("a b c")}
    generated, other = study(plans, ["learning"]).to_rows()
    assert [generated[key] for key in ("k", "n", "m", "L", "instance_seed")] == [2, 5, 9, 100, 4]
    assert "n" not in other


@pytest.mark.parametrize(
    "change, cause",
    [
        (lambda lines: lines[:1], "holds no runs"),
        (lambda lines: [*lines[:2], lines[2].replace(",solve,7,", ",solve,8,")], "3: .*time_limit"),
        (lambda lines: [lines[0], lines[1].replace("{", "[")], "2: the row cannot be read"),
        (lambda lines: ["a,b\n"], "not a file of runs"),
    ],
)
def test_rows_that_cannot_be_read(grid, file, change, cause):
    lines = grid[1].read_text().splitlines(keepends=True)
    with pytest.raises(ts.InputError, match=f"runs.csv.*{cause}"):
        ts.Comparison.read(file("runs.csv", "".join(change(lines))))
    assert not ts.Comparison.read(file("some.csv", "".join(lines[:-1]))).complete
    with pytest.raises(FileNotFoundError):
        ts.Comparison.read(grid[1].with_name("none.csv"))


def test_the_chart_by_an_argument(grid):
    times = grid[0].plot_by("d", axes())
    (shares,) = (each for each in times.figure.axes if each is not times)
    assert [line.get_xydata().tolist() for line in shares.lines] == [
        [[4, 100], [14, 0]],
        [[4, 100], [14, 100]],
    ]
    assert times.lines[0].get_ydata()[1] == 7 > times.lines[1].get_ydata()[1]
    with pytest.raises(ts.InputError, match="'D'.*d"):
        grid[0].plot_by("D", axes())


def test_a_run_that_fails_keeps_how_near_it_came(grid):
    found = ts.Comparison.read(grid[1])
    failed = [run for run in found.of("tsat") if not run.solved]
    for run in failed:
        counts = [count for _, count in run.history]
        net = ia.random_network(20, 14, seed=run.arguments["instance_seed"])
        assert ts.solve(net, "nebel").status == "inconsistent"
        assert counts == sorted(set(counts), reverse=True) and run.cost is None
        assert 0 < counts[-1] < 20
    assert len(failed) == 4 and found.plot_anytime(axes()).lines[0].get_ydata()[-1] > 0


def test_tsat_may_be_looked_at_in_the_middle_of_a_move():
    nets = [ia.random_network(60, 12, seed=seed) for seed in range(3)]
    runs = study(nets, ["tsat", "tsat:exhaustive=true"], work_limit=8_000_000).runs
    assert {run.status for run in runs} == {"unknown"} and all(run.history for run in runs)


def sweeping(problem, seed):
    state = ts.SearchState(problem, seed)
    while True:
        state.sweep()
        yield state


@pytest.mark.parametrize("scale", [1, 1 / 3 + 1e-9])
def test_every_local_search_is_followed(scale):
    random = np.random.default_rng(0)
    x, gaps, bounds = random.integers((0, 1, -100), (150, 150, 100), (1150, 2, 3)).transpose(
        2, 0, 1
    )
    plan = dtp.DTP.from_arrays(x, (x + gaps) % 150, bounds * scale)
    methods = ["auto", "local", *[sweeping] * (scale == 1)]
    runs = study([plan], methods, work_limit=2_000_000).runs
    assert [run.status for run in runs] == ["unknown"] * len(methods)
    assert all(0 < run.history[-1][1] < 300 for run in runs)


def nothing(problem, seed):
    return None


def test_a_method_with_no_solution_is_named_and_has_no_nan():
    plan = dtp.random_dtp(2, 5, 40)
    plan.add("x0 >= 0", hard=True)
    plan.minimize("x0")
    found = study([plan], ["auto", nothing])
    labels = found.plot_anytime(axes()).get_legend_handles_labels()[1]
    assert labels == ["auto", "nothing (no solution)"] and "nan" not in str(found)


def test_one_command_draws_the_phase_transition(cli, tmp_path):
    grid = ["compare", "--generate", "ia -n 12 -d 3,9", "--instances", 1, "--methods", "nebel"]
    assert "needs --plot" in cli(*grid, "--plot-by", "d").err
    assert "unknown argument 'm'" in cli(*grid, "--plot-by", "m", "--plot", "a.svg").err
    assert cli(*grid, "--plot-by", "d", "--plot", "a.svg").status == 0
    assert "% solved" in (tmp_path / "a.svg").read_text()
