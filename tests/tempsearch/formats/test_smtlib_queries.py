"""Scripts with push, pop and several queries."""

import random

import pytest
import z3
from oracles import seeds

import tempsearch as ts

HEAD = "(declare-const x Int)\n(declare-const y Int)\n"
ANSWERS = {"consistent": "sat", "inconsistent": "unsat"}


def random_script(seed):
    draw, levels = random.Random(seed), [["x", "y"]]
    lines = [HEAD]

    def bound():
        first, second = draw.sample([name for level in levels for name in level], 2)
        return f"(<= (- {first} {second}) (- {draw.randint(0, 9)} 4))"

    for _ in range(40):
        kind = draw.choices(
            ["assert", "push", "pop", "declare", "ask", "assume"], [8, 3, 3, 1, 4, 1]
        )
        if kind == ["push"]:
            levels += [[] for _ in range(draw.randint(0, 2))]
            lines.append(f"(push {len(levels) - 1 - depth_of(lines)})")
        elif kind == ["pop"]:
            count = draw.randrange(len(levels))
            del levels[len(levels) - count :]
            lines.append(f"(pop {count}) ; (push 1)")
        elif kind == ["declare"]:
            levels[-1].append(f"z{sum(map(len, levels))}")
            lines.append(f"(declare-const {levels[-1][-1]} Int)")
        elif kind == ["assert"]:
            lines.append(f"(assert\n  {bound()})")
        else:
            lines.append("(check-sat)" if kind == ["ask"] else f"(check-sat-assuming ({bound()}))")
    return "\n".join([*lines, "(push)(pop)(check-sat)"])


def depth_of(lines):
    signs = {"(push": 1, "(pop": -1}
    words = (line.split(")")[0].split() for line in lines)
    return sum(signs[each[0]] * int(each[1]) for each in words if each[0] in signs)


@pytest.mark.parametrize("seed", seeds(15))
def test_each_query_gets_the_answer_that_z3_gives(seed, file):
    text = random_script(seed)
    context = z3.Context()
    expected = z3.Z3_eval_smtlib2_string(context.ref(), text).split()
    problems = ts.read_all(file("queries.smt2", text))
    assert [ANSWERS[ts.solve(each).status] for each in problems] == expected


@pytest.mark.parametrize(
    "text, counts",
    [
        ("(assert (< x y))(check-sat)(get-model)(check-sat)", [1]),
        ("(assert (< x y))(push)(assert (< y x))(pop)", [1]),
        ("(assert (< x y))(check-sat)(reset-assertions)(assert (< y x))(check-sat)", [1, 1]),
        ("(check-sat)(reset-assertions)(declare-const x Int)(assert (< y x))(check-sat)", [0, 1]),
        ("(check-sat)(reset)(declare-const x Real)(assert (< x 0.5))(check-sat)", [0, 1]),
        (
            "(set-option :global-declarations true)(push)(declare-const z Int)(pop)"
            "(assert (< z x))(check-sat)",
            [1],
        ),
        ("(push)(assert (< x y))(check-sat)(exit)(pop 9)", [1]),
    ],
)
def test_what_is_in_force(file, text, counts):
    assert [len(each.constraints) for each in ts.read_all(file("a.smt2", HEAD + text))] == counts


def test_lines_and_objectives_are_those_of_the_script(file):
    text = (
        HEAD
        + "(push)\n(assert (> x 4))\n(minimize x)\n(check-sat)(pop)\n(assert\n(> y 7))(check-sat)"
    )
    first, second = ts.read_all(file("a.smt2", text))
    assert [each.constraints[0].line for each in (first, second)] == [4, 7]
    assert [ts.optimize(each).objective for each in (first, second)] == [5, None]


def test_a_popped_name_is_unknown(file):
    text = HEAD + "(push)(declare-const z Int)(pop)\n(assert (< z x))(check-sat)"
    with pytest.raises(ts.InputError, match="4.*'z'"):
        ts.read_all(file("a.smt2", text))


def test_warnings_come_once_and_point_out_what_is_never_asked(file, caplog):
    text = (
        HEAD + "(assert-soft (< x y) :weight (- 1))(check-sat)(push)(check-sat)\n(assert (< y x))"
    )
    assert len(ts.read_all(file("a.smt2", text))) == 2
    negative, unasked = caplog.messages
    assert "negative weight" in negative and "4" in unasked and "none of the problems" in unasked
