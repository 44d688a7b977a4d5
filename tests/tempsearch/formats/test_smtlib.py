import itertools

import pytest
import z3
from format_samples import DECLARATIONS, marks, z3_constraints
from oracles import network_verdict, untidy_network, verdict

import tempsearch as ts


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
        ("(push 1)(pop 2)", "pops 2 levels, of 1 pushed"),
        ("(push -1)", "takes one whole number"),
        ("(pop)", "pops 1 level, of 0 pushed"),
        ("(minimize (+ x y))", "`relax` minimises sums"),
        ("(minimize p)", "one variable"),
        ("(minimize x)(assert-soft p)", "Z3 would rank"),
        ("(set-option :opt.priority box)(assert-soft p)(minimize x)", "priority lex"),
        ("(assert (<= (+ x y) 1))", "outside difference logic"),
        ("(assert (<= (* x y) 1))", r"`\*`"),
        ("(assert (<= (mod x 2) 1))", "'mod'"),
        ("(assert (forall ((a Int)) (> a x)))", "`forall`"),
        ("(declare-fun f (Int) Int) (assert (< (f x) 1))", "'f'"),
        ("(declare-const r Real)", "mixed"),
        ("(declare-const s String)(assert (= s s))", "'String'"),
        ("(declare-const x Int)", "already declared"),
        ("(assert (<= w 1))", "'w' is not declared"),
        ("(assert (<= p 1))", "needs numbers"),
        ("(assert x)", "number cannot"),
        ("(assert-soft p :id a)(assert-soft q :id b)", "second objective"),
        ("(define-fun f ((a Int)) Bool (f a))(assert (f x))", "'f' is not declared"),
        ("(assert (and p", "not closed"),
    ],
)
def test_what_is_unsupported_is_refused_by_name_and_line(file, command, cause):
    with pytest.raises(ts.InputError, match=f"bad.smt2:2: .*{cause}"):
        ts.read(file("bad.smt2", DECLARATIONS + command))
