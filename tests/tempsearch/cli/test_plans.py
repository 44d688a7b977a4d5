import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
DAY = EXAMPLES / "open-day.dtp"


@pytest.mark.parametrize(
    "command, edit",
    [
        ("optimize", {"objective": "PT4H"}),
        ("optimize", {"objective_bound": "PT5H"}),
        ("optimize", {"objective_bound": "PT4H"}),
        ("relax", {"loosened": {"coach": "PT14M"}, "cost": 1680}),
        ("relax", {"loosened": {"coach": "PT16M"}, "cost": 1920}),
        ("relax", {"loosened": {"coach": "PT15M", "kitchen": "PT1M"}}),
        ("relax", {"loosened": {}, "cost": 0}),
        ("relax", {"cost": 2}),
    ],
)
def test_check_takes_a_true_result_and_no_other(cli, file, command, edit):
    result = json.loads(cli(command, DAY, "--json").out)
    assert cli("check", DAY, file("true.json", json.dumps(result))).out.startswith("valid")
    outcome = cli("check", DAY, file("false.json", json.dumps(result | edit)))
    assert outcome.status == 1 and outcome.out.startswith("invalid")


def test_a_strict_bound_needs_more_than_the_distance_to_it(cli, file):
    plan = file("x.dtp", "x >= 7 @hard\nx < 5\n")
    result = json.loads(cli("relax", plan, "--json").out)
    assert (result["status"], result["lower_bound"]) == ("feasible", 2)
    for edit, status in (({}, 0), ({"loosened": {"c2": 2}, "cost": 2}, 1)):
        assert cli("check", plan, file("r.json", json.dumps(result | edit))).status == status


def test_an_unbounded_objective_is_an_answer(cli, file):
    plan = file("x.dtp", "x >= 7\nx <= 1 @0.5\nmaximize x\n")
    outcome = cli("optimize", plan, "-o", "r.json", "--plot", "r.png")
    assert outcome.status == 0 and outcome.out.startswith("unbounded: x has no upper limit")
    assert cli("check", plan, "r.json").status == 0


def test_windows(cli, file):
    plan = file("x.dtp", "1 <= x <= 7/2\ny >= x\nbool p\n")
    found = {"name": "x", "status": "consistent", "windows": {"x": [1, "7/2"], "y": [1, None]}}
    assert json.loads(cli("windows", plan, "--json").out) == found
    assert json.loads(cli("windows", plan, "--json", "--of", "x - y").out)["windows"] == {
        "x - y": [None, 0]
    }
    assert cli("windows", plan).out.splitlines()[2].split() == ["x", "1", "3.5", "2.5"]
    assert [
        cli("windows", each, "--time-limit", limit).status for each, limit in ((DAY, 9), (plan, 0))
    ] == [1, 3]
    assert (
        "r.json:1: the solution has no value"
        in cli("windows", plan, "--given", file("r.json", "{}")).err
    )


@pytest.mark.parametrize("command", ["windows", "relax"])
def test_a_network_has_no_times(cli, command):
    outcome = cli(command, EXAMPLES / "conference.ia")
    assert outcome.status == 2 and "conference.ia: " in outcome.err and "needs a DTP" in outcome.err


def test_a_job_shop_without_a_deadline_minimises_its_makespan(cli):
    cli("generate", "jobshop", EXAMPLES / "workshop.txt", "-o", "shop.dtp")
    best = json.loads(cli("optimize", "shop.dtp", "--json").out)
    assert best["status"] == "optimal" and "j2_0" in best["solution"]
    for deadline, status in ((best["objective"], 0), (best["objective"] - 1, 1)):
        shop = cli("generate", "jobshop", EXAMPLES / "workshop.txt", "--deadline", deadline).out
        assert cli("solve", "-", stdin=shop).status == status
