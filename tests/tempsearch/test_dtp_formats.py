import itertools
import json
from fractions import Fraction

import pytest
import z3
from oracles import AWKWARD, network_verdict, satisfiable, twin_plan, untidy_network, verdict

import tempsearch as ts

HANDOVER = """\
# handover.dtp
domain int
handover: x - y <= 5 or z - y < -2 @2
10 <= x - z <= 20 or (x - y = 3 and y != z) @hard
y >= 0
"""
DECLARATIONS = "".join(f"(declare-const {name} Int)" for name in "xyz")
DECLARATIONS += "(declare-fun p () Bool)(declare-fun q () Bool)\n"


def marks(problem):
    return [(c.name, c.weight) for c in problem.constraints]


def test_reading_dtp(file):
    plan = ts.read(file("handover.dtp", HANDOVER))
    assert (plan.domain, marks(plan)) == ("int", [("handover", 2), ("c2", None), ("c3", 1)])
    for x, y, z in itertools.product(range(-2, 22, 3), (-2, 1, 4), (-2, 1, 4)):
        holds = x - y <= 5 or z - y < -2, 10 <= x - z <= 20 or (x - y == 3 and y != z), y >= 0
        expected = [c for c, true in zip(plan.constraints, holds, strict=True) if not true]
        assert ts.check(plan, {"x": x, "y": y, "z": z}) == expected


@pytest.mark.parametrize(
    "line",
    ["x-y<=-2.5", "x \u2212 y ≤ \u22122,5", "(x - y) <= -5/2", "y >= x + 25e-1", "NOT x > y - 2.5"]
    + ["-2.5 >= x - y AND true", "false | !(y - x < 2.5)", "let a = x - y <= -2.5\na"],
)
def test_ways_to_write_a_bound(file, line):
    plan = ts.read(file("x.dtp", line))
    assert [len(ts.check(plan, {"x": 0, "y": y})) for y in (2.4, 2.5)] == [1, 0]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("x + y <= 3", "outside difference logic"),
        ("2 * x <= 3", "no products"),
        ("x <= ", "stops short"),
        ("(x <= 3", "not closed"),
        ("x <= 3)", r"no `\(`"),
        ("x - y", "comparison"),
        ("x <= 3 y <= 2", "before 'y'"),
        ("x <= NaN", "NaN"),
        ("x - inf <= 3", "infinite"),
        ("x <= 1e999999999", "limit"),
        ("x <= 1/0", "zero"),
        ("x <= 3 @-2", "positive"),
        ("domain real", "already int"),
        ("domain rael", "did you mean 'real'"),
        ("bool a", "time point"),
    ],
)
def test_a_bad_dtp_line_is_located(file, line, cause):
    with pytest.raises(ts.InputError, match=f"bad.dtp:3: .*{cause}"):
        ts.read(file("bad.dtp", f"domain int\na >= 0\n{line}\n"))


def z3_constraints(path):
    """Z3's reading of each assertion that we wrote, in order."""
    optimizer = z3.Optimize()
    optimizer.from_file(str(path))
    text = "".join(
        line.replace("(assert-soft", "(assert").partition(" :weight")[0] + ")" * (":weight" in line)
        for line in path.read_text().splitlines(keepends=False)[1:]
    )
    return list(z3.parse_smt2_string(text))


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_a_round_trip_keeps_the_meaning(tmp_path, suffix):
    for seed in range(60):
        plan, formulas = twin_plan(seed, depth=3, constraints=5)
        ts.write(plan, tmp_path / f"plan{suffix}")
        back = ts.read(tmp_path / f"plan{suffix}")
        assert (back.domain, back.variables, marks(back)) == (
            plan.domain,
            plan.variables,
            marks(plan),
        )
        ts.write(back, tmp_path / "again.smt2")
        pairs = zip(formulas, z3_constraints(tmp_path / "again.smt2"), strict=True)
        assert not satisfiable([z3.Or([ours != theirs for ours, theirs in pairs])])


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_a_round_trip_keeps_awkward_names_and_weights(tmp_path, suffix):
    plan = ts.DTP(name="two\nlines")
    for i, (first, second) in enumerate(itertools.pairwise(AWKWARD)):
        plan.add(
            plan.point(first) - plan.point(second) <= -1, name=first, weight=Fraction(i + 1, 6)
        )
    ts.write(plan, tmp_path / f"plan{suffix}")
    back = ts.read(tmp_path / f"plan{suffix}")
    assert (back.variables, marks(back)) == (plan.variables, marks(plan))
    assert ts.check(back, {name: i for i, name in enumerate(AWKWARD)}) == []
    if suffix == ".smt2":
        optimizer = z3.Optimize()
        optimizer.from_file(str(tmp_path / "plan.smt2"))
        assert optimizer.check() == z3.sat


def test_a_network_as_smtlib(tmp_path):
    for seed in range(60):
        net = untidy_network(seed, weighted=True)
        ts.write(net, tmp_path / "net.smt2")
        assert verdict(z3_constraints(tmp_path / "net.smt2")) == network_verdict(net)
        assert marks(ts.read(tmp_path / "net.smt2"))[: len(net.constraints)] == marks(net)


@pytest.mark.parametrize(
    "term",
    [
        "(<= x (+ y 1))",
        "(< (- 1) (- x y) 2)",
        "(=> p q (> x 0))",
        "(xor p q (= x y))",
        "(= p q (>= x 1))",
        "(distinct x y z)",
        "(distinct p q)",
        "(ite p (< x y) (< y x))",
        "(<= (ite p x (ite q y 1)) (+ z (ite q 1 (- 1))))",
        "(let ((x y) (y x)) (let ((d (- x y))) (> d 0)))",
        "(<= (- (+ x x) (* 2 y)) 1)",
        "(or false (and true (not |p|)) (>= (- x) -1))",
        "(or (after x y) (let ((z x)) (after y z)))",
    ],
)
def test_terms_mean_what_z3_says(file, term):
    text = DECLARATIONS + "(define-fun after ((a Int) (b Int)) Bool (> a b z))"
    text += f"(assert (! {term} :named it))"
    plan, (formula,) = ts.read(file("t.smt2", text)), z3.parse_smt2_string(text)
    for values in itertools.product(*[(-1, 0, 1)] * 3, *[(False, True)] * 2):
        solution = dict(zip("xyzpq", values, strict=True))
        pairs = [(z3.Int(n), z3.IntVal(solution[n])) for n in "xyz"]
        pairs += [(z3.Bool(n), z3.BoolVal(solution[n])) for n in "pq"]
        assert (not ts.check(plan, solution)) == z3.is_true(
            z3.simplify(z3.substitute(formula, *pairs))
        )


def test_assertions_become_constraints(file):
    text = """(set-info :source |two
    lines ; (|) (define-sort Second (a b) b) (declare-fun |x 1| () (Second Int Real))
    (assert (and (= |x 1| 0.5)  ; a comment )
                 (and (! (> |x 1| 0) :named inner) (let ((v |x 1|)) (< v (/ 7 2))))))
    (assert (! (and (> |x 1| 0) (< |x 1| 9)) :named whole))
    (assert-soft (and (> |x 1| 1) (> |x 1| 2)) :weight 2.5 :id goal)
    (check-sat) (get-model) (exit)"""
    plan = ts.read(file("t.smt2", text))
    assert [(c.name, c.weight, c.line, c.text) for c in plan.constraints] == [
        ("c1", None, 3, "(= |x 1| 0.5)"),
        ("inner", None, 4, "(> |x 1| 0)"),
        ("c3", None, 4, '"x 1" < 3.5 @hard'),
        ("whole", None, 5, text.splitlines()[4].strip()),
        ("c5", 2.5, 6, text.splitlines()[5].strip()),
    ]


@pytest.mark.parametrize(
    "command, cause",
    [
        ("(push 1)", "'push' is not supported"),
        ("(pop)", "'pop' is not supported"),
        ("(minimize x)", "'minimize'"),
        ("(assert (<= (+ x y) 1))", "outside difference logic"),
        ("(assert (<= (* x y) 1))", r"`\*`"),
        ("(assert (<= (mod x 2) 1))", "'mod'"),
        ("(assert (forall ((a Int)) (> a x)))", "`forall`"),
        ("(declare-fun f (Int) Int)", "'f'"),
        ("(declare-const r Real)", "mixed"),
        ("(declare-const s String)(assert (= s s))", "'String'"),
        ("(declare-const x Int)", "already declared"),
        ("(assert (<= w 1))", "'w' is not declared"),
        ("(assert (<= p 1))", "needs numbers"),
        ("(assert x)", "number cannot"),
        ("(assert-soft p :id a)(assert-soft q :id b)", "second objective"),
        ("(check-sat)(assert p)", "second query"),
        ("(define-fun f ((a Int)) Bool (f a))(assert (f x))", "'f' is not declared"),
        ("(assert (and p", "not closed"),
    ],
)
def test_what_is_unsupported_is_refused_by_name_and_line(file, command, cause):
    with pytest.raises(ts.InputError, match=f"bad.smt2:2: .*{cause}"):
        ts.read(file("bad.smt2", DECLARATIONS + command))


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_deep_and_shared_formulas_do_not_blow_up(file, tmp_path, suffix):
    deep = "(or (< x y) (and (< y z) " * 5000 + "p" + "))" * 5000
    shared = "".join(
        f"(let ((v (or (and v (> x {-i})) (and (not v) (< x {-i}))))) " for i in range(99)
    )
    text = f"{DECLARATIONS}(assert {deep})(assert (let ((v q)) {shared} v{')' * 101}"
    ts.write(ts.read(file("deep.smt2", text)), tmp_path / f"back{suffix}")
    assert (tmp_path / f"back{suffix}").stat().st_size < 3 * len(text)
    plan = ts.read(tmp_path / f"back{suffix}")
    assert ts.check(plan, {"x": 1, "y": 0, "z": 1, "p": False, "q": True}) == ["c1"]
    assert ts.solve(plan).status == "consistent"


def test_optimize_and_check_from_the_command_line(cli, file):
    file("day.dtp", "early: x <= 1/2 @2\nx >= 9\nx - y = 0 @hard\ny >= 0.5 @hard")
    arguments = "optimize", "day.dtp", "--method=local", "--work-limit=100000"
    status, out, _ = cli(*arguments)
    assert status == 0 and "cost 1, not proved least" in out and "line 2: x >= 9" in out
    line = cli(*arguments, "--json").out
    assert json.loads(line)["solution"] == {"x": "1/2", "y": "1/2"}
    assert cli("check", "day.dtp", file("r.json", line)).status == 0
    assert (
        cli("check", "day.dtp", file("r.json", line.replace('"cost": 1', '"cost": 0'))).status == 1
    )
    clash = "x <= 0 @hard\nx >= 1 @hard"
    assert cli("optimize", "-", stdin=clash).status == 1
    assert "cost 1" in cli("optimize", "-", "--all-soft", "--work-limit=99999", stdin=clash).out


def test_generating_dtps(cli, file):
    text = cli("generate", "dtp", "-n", 10, "-m", 20, "-w", 9).out
    assert cli("solve", "-", stdin=text).status == 0
    file("shop", "# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n")
    assert cli("generate", "jobshop", "shop", "--deadline", 6, "-o", "shop.smt2").status == 0
    assert json.loads(cli("solve", "shop.smt2", "--json").out)["solution"]["j0_1"] == 4
    assert (
        "shop:2: expected 2 pairs"
        in cli("generate", "jobshop", file("shop", "2 2\n0 3 2 2"), "--deadline=6").err
    )
