import asyncio
import contextlib
import csv
import dataclasses
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from oracles import allens_example, liffitons_example, network_of, random_jobs

import dtp
import ia
import tempsearch as ts
from tempsearch.comparing import runner, runs


def rows_in(path):
    with open(path, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def wait_for_rows(path, count):
    deadline = time.monotonic() + 240
    while not (path.exists() and len(rows_in(path)) >= count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def here():
    """Keywords that keep a comparison in this process."""
    with ThreadPoolExecutor(1) as executor:
        yield {"executor": executor}


def test_the_table_the_rows_and_the_plots(cli, tmp_path):
    ts.write(allens_example(), "=allen.ia")
    sweep = "--generate", "ia -n 20,30 -d 5 --planted", "--instances=2", "--jobs=2", "--seeds=2"
    methods = "--methods=tsat:max_flats=2,nebel", "--work-limit=3000000"
    status, out, _ = cli("compare", "=allen.ia", *sweep, *methods, "-o", "runs.csv", "--plot=p.png")
    assert status == 0 and (tmp_path / "p.png").stat().st_size
    assert [line.split()[:2] for line in out.splitlines()[1:]] == [
        ["tsat:max_flats=2", "8/10"],
        ["nebel", "10/10"],
    ]
    rows = rows_in("runs.csv")
    assert list(rows[0])[:6] == ["instance", "method", "seed", "status", "cost", "seconds"]
    assert len(rows) == 20 and {"moves", "nodes"} < set(rows[0])
    assert {row["status"] for row in rows if row["instance"] == "'=allen"} == {
        "unknown",
        "inconsistent",
    }


def test_the_summary():
    def run(instance, method, status, cost, seconds):
        stopped = None if status == "optimal" else "time limit"
        return ts.Run(instance, method, 0, status, cost, seconds, stopped=stopped)

    found = [run("p", "a", "optimal", 2, 1.0), run("p", "b", "feasible", 3, 10.1)]
    found += [run("q", "a", "unknown", None, 10.1), run("q", "b", "optimal", 2, 4.0)]
    summary = ts.Comparison(found, ["a", "b"], "optimize", 10, True).summary()
    assert list(summary["a"].values()) == [2, 1, 5.5, 10.5, 1, 1.0]
    assert list(summary["b"].values()) == [2, 1, 7.0, 12.0, 1, 1.25]


def test_the_task_follows_the_methods(here):
    plans = [dtp.random_dtp(2, 6, 50, seed=seed) for seed in range(3)]
    comparison = ts.compare(plans, ["learning", "maxilitis"], **here)
    assert comparison.task == "optimize" and comparison.summary()["maxilitis"]["at_best"] == 3
    assert (
        comparison.plot_anytime().lines[0].get_ydata()[-1]
        == sum(r.cost for r in comparison.runs) / 6
    )
    listed = ts.compare(liffitons_example(), ["auto", "musilitis"], **here)
    assert [(run.stats["sets"], run.stats["members"]) for run in listed.runs] == [(2, 5)] * 2


@pytest.mark.parametrize(
    "task, lie",
    [
        ("solve", {"status": "consistent"}),
        ("optimize", {"lower_bound": 2, "cost": 2}),
        ("conflicts", {"stats": {"sets": 1, "members": 2}}),
    ],
)
def test_contradictions_are_reported_loudly(here, monkeypatch, caplog, task, lie):
    def perform(job):
        return dataclasses.replace(runs.perform(job), **lie if job.method == "auto" else {})

    assert (
        ts.compare(liffitons_example(), ["auto", "learning"], task=task, **here).contradictions
        == []
    )
    monkeypatch.setattr(runner, "perform", perform)
    comparison = ts.compare(liffitons_example(), ["auto", "learning"], task=task, **here)
    assert len(comparison.contradictions) == 1
    assert "CONTRADICTION on problem 1" in str(comparison) and "CONTRADICTION" in caplog.text


def test_resuming_redoes_only_what_is_missing(here, tmp_path, monkeypatch):
    path, plans = tmp_path / "runs.csv", [dtp.random_dtp(2, 6, 50, max_weight=9)]
    settings = {"task": "optimize", "output": path, "work_limit": 10**5} | here
    first = ts.compare(plans, ["local"], seeds=3, **settings)
    path.write_text(path.read_text()[:-9])  # as if the machine went down in mid-line
    done = []
    monkeypatch.setattr(
        runner, "perform", lambda job: done.append((job.method, job.seed)) or runs.perform(job)
    )
    second = ts.compare(plans, ["local", "learning"], seeds=3, **settings)
    assert sorted(done) == [("learning", 0), ("learning", 1), ("learning", 2), ("local", 2)]
    assert [(r.cost, r.stats) for r in second.of("local")] == [
        (r.cost, r.stats) for r in first.runs
    ]
    before = path.read_text()
    assert len(rows_in(path)) == 6
    with pytest.raises(ts.InputError, match=r"runs.csv:\d: .*time_limit 10"):
        ts.compare(plans, ["local"], time_limit=5, **settings)
    plans[0].add("x0 <= 1")
    with pytest.raises(ts.InputError, match="another problem"):
        ts.compare(plans, ["local"], **settings)
    assert path.read_text() == before


def test_runs_that_finish_together_are_saved_in_order(tmp_path):
    class AtOnce(Executor):
        def submit(self, function, job):
            future = Future()
            future.set_result(function(job))
            return future

    path = tmp_path / "runs.csv"
    ts.compare(network_of("a b c"), ["nebel"], seeds=30, output=path, executor=AtOnce())
    assert [int(row["seed"]) for row in rows_in(path)] == list(range(30))


def test_what_cannot_run_is_refused(here, file):
    net = network_of("a b c")
    for methods, cause in (
        (["fc"], "does not offer"),
        (["tsat:x=1"], "unknown option"),
        ([], "one or more"),
    ):
        with pytest.raises(ts.InputError, match=cause):
            ts.compare([net], methods)
    with pytest.raises(ts.InputError, match="not a file of runs"):
        ts.compare([net], ["local"], output=file("notes.csv", "my,notes\n"))
    comparison = ts.compare([ia.random_network(5000, 1)], ["nebel", "local"], **here)
    assert [run.status for run in comparison.runs] == ["refused", "consistent"]


def test_a_killed_process_costs_one_run_and_resuming_redoes_it(tmp_path):
    def kill_the_worker():
        wait_for_rows(path, 2)
        time.sleep(0.1)
        for child in psutil.Process().children():
            if "serve()" in child.cmdline()[-1]:
                child.kill()

    path = tmp_path / "runs.csv"
    settings = {"seeds": 8, "time_limit": 0.3, "output": path}
    threading.Thread(target=kill_the_worker).start()
    statuses = [run.status for run in ts.compare(allens_example(), ["local"], **settings).runs]
    assert sorted(statuses) == ["crashed"] + ["unknown"] * 7
    ts.compare(allens_example(), ["local"], **settings)
    assert [row["status"] for row in rows_in(path)] == ["unknown"] * 8


def test_ctrl_c_keeps_the_finished_rows(tmp_path):
    ts.write(allens_example(), tmp_path / "net.ia")
    command = [sys.executable, "-m", "tempsearch", "compare", "net.ia", "--methods=local"]
    command += ["--seeds=500", "--time-limit=0.1", "--output=runs.csv"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        wait_for_rows(tmp_path / "runs.csv", 2)
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert "incomplete" in process.stdout.read()
    assert process.returncode == 130 and workers and not any(w.is_running() for w in workers)
    assert 2 <= len(rows_in(tmp_path / "runs.csv")) < 500


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    from distributed import LocalCluster

    path = tmp_path / "runs.csv"
    # In the checkout, they would import that copy of the package, and compile it anew.
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    with contextlib.ExitStack() as stack:
        cluster = LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address="127.0.0.1:0"
        )
        stack.enter_context(cluster)
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers = [stack.enter_context(subprocess.Popen(command, **quiet)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        with cluster.get_client() as client:
            client.wait_for_workers(2, timeout=120)
        threading.Thread(target=lambda: wait_for_rows(path, 4) or workers[0].kill()).start()
        address = cluster.scheduler_address
        comparison = ts.compare(
            allens_example(), ["local"], seeds=24, time_limit=0.2, cluster=address, output=path
        )
        assert workers[0].poll() == -signal.SIGKILL and workers[1].poll() is None
    assert comparison.complete and {run.status for run in comparison.runs} == {"unknown"}
    assert sorted(int(row["seed"]) for row in rows_in(path)) == list(range(24))


def test_ctrl_c_ends_a_comparison_under_asyncio(monkeypatch):
    monkeypatch.setattr(
        "tempsearch.comparing.runner.wait", lambda *_, **__: signal.raise_signal(signal.SIGINT)
    )

    async def main():
        return ts.compare([ia.random_network(5, 2)], ["nebel"]).complete

    assert asyncio.run(main()) is False


def test_a_path_object_in_sys_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path(".")])
    assert ts.compare([ia.planted_network(5, 2)], ["nebel"]).runs[0].status == "consistent"


def test_objectives_are_compared_saved_and_resumed(tmp_path):
    plan = dtp.jobshop(random_jobs(0, 5, 4))
    settings = {"work_limit": 3_000_000, "output": tmp_path / "runs.csv"}
    found = ts.compare([plan], ["learning", "local", "maxilitis"], **settings)
    proved, _, refused = found.runs
    assert found.task == "optimize" and "takes no objective" in refused.stopped
    assert (proved.status, proved.objective) == ("optimal", ts.optimize(plan).objective)
    assert found.summary()["learning"]["objective_gap"] == 0 and "objective gap" in str(found)
    (again,) = ts.compare([plan], ["learning"], **settings).runs
    assert (again.sense, again.objective_bound, again.stats) == (
        "minimize",
        proved.objective,
        proved.stats,
    )
    assert again.objective_history[-1][1] == proved.objective
    plan.maximize("makespan")
    with pytest.raises(ts.InputError, match="another problem"):
        ts.compare([plan], ["learning"], **settings)


@pytest.mark.parametrize(
    "sense, objective, cost, disputed",
    [
        ("minimize", 9, 1, True),
        ("minimize", 9, 2, False),
        ("maximize", 9, 1, False),
        ("maximize", 11, 1, True),
    ],
)
def test_an_objective_beyond_a_bound_is_a_contradiction(sense, objective, cost, disputed):
    runs = [
        ts.Run("p", "a", 0, "optimal", 1, sense=sense, objective=10, objective_bound=10),
        ts.Run("p", "b", 0, "feasible", cost, sense=sense, objective=objective),
    ]
    found = ts.Comparison(runs, ["a", "b"], "optimize", 1, True)
    assert (bool(found.contradictions), found.summary()["a"]["at_best"]) == (disputed, not disputed)


def test_loosenings_are_compared():
    plan = dtp.jobshop(random_jobs(0, 4, 3), 200)
    found = ts.compare([plan], ["auto", "learning"], task="relax")
    assert [(run.status, run.cost) for run in found.runs] == [("optimal", ts.relax(plan).cost)] * 2
