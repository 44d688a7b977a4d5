import pickle

import pandas
import pytest
from oracles import plan_of

import tempsearch as ts


def test_a_networks_rows_say_what_holds_instead(file):
    net = ts.read(file("a.ia", "a meets b @hard\n\nlate: b before|equals a @2.5\n"))
    result = ts.optimize(net)
    row = {"name": "late", "weight": 2.5, "line": 3}
    row |= {"source": "b", "target": "a", "label": "before|equals", "holds": "mi"}
    net.add("c", "before", "a")
    for each in (pickle.loads(pickle.dumps(result)), result):
        assert each.to_rows("violated") == [row]
    assert ts.solve(net).to_rows("violated") == []


def test_ids_from_a_frame_keep_their_type():
    frame = pandas.DataFrame({"source": [1, 2], "relation": "before", "target": [2, 1]})
    (row,) = ts.optimize(ts.read_table(frame)).to_rows("violated")
    assert {row["source"], row["target"]} == {1, 2} and row["holds"] == "bi"


def test_a_plans_rows():
    result = ts.optimize(plan_of("x >= 1 @3", "x <= 0"))
    assert result.to_rows("violated") == [{"name": "c2", "weight": 1, "line": None}]


@pytest.mark.parametrize("suffix", ["smt2", "dtp", "json"])
def test_all_hard_writes_what_the_command_does_and_changes_nothing(cli, tmp_path, suffix):
    plan = plan_of("x >= 1 @3", "x <= 9")
    plan.minimize("x")
    ts.write(plan, "plan.json")
    plan = ts.read("plan.json")
    before = plan.to_dict()
    ts.write(plan, f"ours.{suffix}", all_hard=True)
    cli("convert", "plan.json", f"theirs.{suffix}", "--all-hard")
    assert (tmp_path / f"ours.{suffix}").read_text() == (tmp_path / f"theirs.{suffix}").read_text()
    assert all(each.hard for each in ts.read(f"ours.{suffix}").constraints)
    assert plan.to_dict() == before
