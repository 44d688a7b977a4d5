"""Independent answers: Allen's definitions written out, brute force, and Z3."""

import itertools
import operator
import os
import random
import re
from fractions import Fraction
from functools import reduce

import z3

import dtp
import ia
import tempsearch as ts

ALLEN = {
    "b": lambda a, b, c, d: [b < c],
    "m": lambda a, b, c, d: [b == c],
    "o": lambda a, b, c, d: [a < c, c < b, b < d],
    "s": lambda a, b, c, d: [a == c, b < d],
    "d": lambda a, b, c, d: [c < a, b < d],
    "f": lambda a, b, c, d: [c < a, b == d],
    "eq": lambda a, b, c, d: [a == c, b == d],
}
ALLEN |= {f"{r}i": lambda a, b, c, d, r=r: ALLEN[r](c, d, a, b) for r in "bmosdf"}


def relation(x, y):
    (found,) = [name for name, parts in ALLEN.items() if all(parts(*x, *y))]
    return found


def triples(net):
    names = net.intervals
    columns = (column.tolist() for column in net.to_arrays())
    return [
        (names[a], ia.relations_in(bits), names[b]) for a, b, bits in zip(*columns, strict=True)
    ]


def broken(net, solution):
    """The names of the violated constraints."""
    return [
        constraint.name
        for constraint, (a, allowed, b) in zip(net.constraints, triples(net), strict=True)
        if relation(solution[a], solution[b]) not in allowed
    ]


def network_formulas(net):
    """Z3's view of a network: what always holds, and a formula for each constraint."""
    ends = {name: (z3.Int(f"s{i}"), z3.Int(f"e{i}")) for i, name in enumerate(net.intervals)}
    formulas = [
        z3.Or([z3.And(ALLEN[r](*ends[a], *ends[b])) for r in sorted(allowed)])
        for a, allowed, b in triples(net)
    ]
    return [start < end for start, end in ends.values()], formulas


def satisfiable(formulas):
    solver = z3.Solver()
    solver.add(formulas)
    return solver.check() == z3.sat


def verdict(formulas):
    return "consistent" if satisfiable(formulas) else "inconsistent"


def network_verdict(net):
    return verdict(reduce(operator.add, network_formulas(net)))


def least_cost(problem, given, formulas):
    """The optimum by Z3, or None if the hard constraints clash."""
    optimizer = z3.Optimize()
    optimizer.add(given)
    soft = []
    for constraint, formula in zip(problem.constraints, formulas, strict=True):
        if constraint.hard:
            optimizer.add(formula)
        else:
            optimizer.add_soft(formula, str(constraint.weight))
            soft.append((constraint.weight, formula))
    if optimizer.check() != z3.sat:
        return None
    model = optimizer.model()
    return sum(weight for weight, f in soft if not z3.is_true(model.eval(f, model_completion=True)))


def placements(count):
    """Every way to lay out `count` intervals, and many repeats."""
    return itertools.product(itertools.combinations(range(2 * count), 2), repeat=count)


def untidy_network(seed, intervals=5, constraints=7, weighted=False):
    """A small network with repeated pairs, self-constraints and now and then an empty label."""
    draw = random.Random(seed)
    net = ts.Network()
    for _ in range(draw.randint(constraints // 2, constraints)):
        a, b = draw.sample(range(intervals), 2)
        b = a if draw.random() < 0.03 else b
        size = 0 if draw.random() < 0.01 else draw.choice([1, 2, 3, 5, 7, 9, 13])
        mark = draw.choice([{}, {"hard": True}, {"weight": 3}, {"weight": 0.5}]) if weighted else {}
        net.add(f"i{a}", draw.sample(ia.RELATIONS, size), f"i{b}", **mark)
    return net


def network_of(*lines):
    net = ts.Network()
    for line in lines:
        net.add(*line.split())
    return net


def allens_example():
    """Path consistent, yet inconsistent: Figure 5 of Allen (1983)."""
    return network_of("A f|fi C", "D s|m A", "D s|m C", "A d|di B", "B d|di C", "D o B")


COMPARISONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
COMPARISONS |= {"=": operator.eq, "!=": operator.ne}


def twin_plan(seed, points=4, constraints=8, depth=2, weighted=True, domain=None):
    """A random DTP, built twice in step: with our operators, and as Z3 formulas."""
    draw = random.Random(seed)
    plan = ts.DTP(domain or draw.choice(["int", "real"]))
    sort = z3.Int if plan.domain == "int" else z3.Real
    times = [(plan.point(f"t{i}"), sort(f"t{i}")) for i in range(points)]
    made = []

    def formula(depth):
        kind = draw.random()
        if depth and made and kind < 0.1:
            return draw.choice(made)
        if depth and kind < 0.75:
            ours, theirs = zip(
                *(formula(depth - 1) for _ in range(draw.choice([2, 2, 3]))), strict=True
            )
            join = draw.choice([operator.or_] * 4 + [operator.and_] * 2 + [operator.xor])
            ours, theirs = reduce(join, ours), reduce(join, theirs)
            made.append((~ours, ~theirs) if draw.random() < 0.15 else (ours, theirs))
            return made[-1]
        if kind > 0.96:
            name = draw.choice("pq")
            return plan.boolean(name), z3.Bool(name)
        (x, zx), (y, zy) = draw.sample(times, 2)
        left = (x, zx) if draw.random() < 0.2 else (x - y, zx - zy)
        bound = Fraction(draw.randint(-3, 3), draw.choice([1, 1, 1, 1, 2, 3]))
        compare = COMPARISONS[draw.choice(["<=", "<", ">=", ">"] * 3 + ["=", "!="])]
        # With integers cast to reals, Z3 can search for ever for one between 0 and 1.
        return compare(left[0], bound), compare(bound.denominator * left[1], bound.numerator)

    formulas = []
    for _ in range(constraints):
        ours, theirs = formula(draw.randint(0, depth))
        marks = [{}, {}, {"hard": True}, {"weight": 3}, {"weight": 0.5}]
        plan.add(ours, **(draw.choice(marks) if weighted else {}))
        formulas.append(theirs)
    return plan, formulas


def falsified(plan, formulas, solution):
    """The names of the constraints that Z3 evaluates to false."""
    pairs = []
    for name, value in solution.items():
        if isinstance(value, bool):
            pairs.append((z3.Bool(name), z3.BoolVal(value)))
        elif plan.domain == "int":
            pairs.append((z3.Int(name), z3.IntVal(value)))
        else:
            pairs.append((z3.Real(name), z3.RealVal(str(value))))
    return [
        constraint.name
        for constraint, formula in zip(plan.constraints, formulas, strict=True)
        if not z3.is_true(z3.simplify(z3.substitute(formula, *pairs)))
    ]


def plan_of(*lines, domain="real"):
    plan = ts.DTP(domain)
    for line in lines:
        plan.add(line)
    return plan


def random_jobs(seed, jobs, machines):
    draw = random.Random(seed)
    orders = [draw.sample(range(machines), machines) for _ in range(jobs)]
    return [[(machine, draw.randint(1, 99)) for machine in order] for order in orders]


AWKWARD = ["a b", 'q"uote', "#", "@hard", "x:", "new\nline", "interval", "by", "é", "e\u0301", "\\"]
AWKWARD += ["before", "{b}", " ", "=1+1", "\u201cq\u201d", "a|b", "\u2028", "$x$", "\ufeff", "1"]
AWKWARD += ["and", "OR", "let", "domain", "true", "inf", "%_x", "_1", "x-y", ";", "(", "-1", "Int"]


def minimal(sets):
    sets = set(map(frozenset, sets))
    return {each for each in sets if not any(each - {member} in sets for member in each)}


def conflicts_and_corrections(problem, given, formulas):
    """Both families by trying every subset; Z3 judges those that no judged one settles."""
    names = [constraint.name for constraint in problem.constraints]
    solver, switches = z3.Solver(), {name: z3.Bool(f"on {name}") for name in names}
    solver.add(given + [z3.Implies(switches[n], f) for n, f in zip(names, formulas, strict=True)])
    consistent, clashing = [], []
    for size in range(len(names), -1, -1):
        for subset in map(frozenset, itertools.combinations(names, size)):
            holds = any(subset <= other for other in consistent)
            holds = holds or solver.check([switches[name] for name in subset]) == z3.sat
            (consistent if holds else clashing).append(subset)
    hard = {constraint.name for constraint in problem.constraints if constraint.hard}
    return minimal(clashing), minimal(set(names) - kept for kept in consistent if hard <= kept)


def seeds(count):
    """Seeds for a differential test. TEMPSEARCH_THOROUGH=20 runs twenty times as many."""
    return range(count * int(os.environ.get("TEMPSEARCH_THOROUGH", "1")))


def every_setting(**choices):
    return [
        dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())
    ]


def liffitons_example():
    return plan_of(
        "C1: x - y <= 1", "C2: y - x <= -2", "C3: y - x <= -3 or z - y <= 1", "C4: y - z <= -2"
    )


def paper_plan(seed, n, m, max_weight=1):
    """A problem from the papers' model with Z3's view of it; odd seeds are over the reals."""
    domain = ("int", "real")[seed % 2]
    plan = dtp.random_dtp(2, n, m, max_weight=max_weight, domain=domain, seed=seed)
    sort = z3.Int if domain == "int" else z3.Real
    disjuncts = [re.findall(r"(\w+) - (\w+) <= (-?\d+)", c.text) for c in plan.constraints]
    return plan, [z3.Or([sort(x) - sort(y) <= int(b) for x, y, b in each]) for each in disjuncts]


def hidden_in_a_large_network(small, n=5000):
    net = ia.planted_network(n, 6)
    for i, name in enumerate(small.intervals):
        net.add(name, "b|bi|o|oi|d|di", str(i))
    return net, {net.add(*triple) for triple in triples(small)}
