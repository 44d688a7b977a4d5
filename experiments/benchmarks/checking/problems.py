"""Seeded problems as plain data, from which both we and Z3 are given them."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import dtp
import ia
import tempsearch as ts

_FAR = 10**6
_LARGE_GROUP = 320  # tasks, which are too many to be written out pair by pair


class Bound(NamedTuple):
    """`x - y sign number`, where a y of "" is time zero."""

    x: str
    y: str
    sign: str
    number: int | Fraction


class Use(NamedTuple):
    """That task `ti` holds so much of resource `ri`, or that it does not."""

    task: int
    resource: int
    amount: int = 1
    is_denied: bool = False

    @property
    def name(self) -> str:
        return f"t{self.task} uses {f'{self.amount} ' * (self.amount > 1)}r{self.resource}"


class Link(NamedTuple):
    first: str
    relations: tuple[str, ...]
    second: str


class Constraint(NamedTuple):
    """A link, or a disjunction of conjunctions. Without a weight it is hard."""

    says: Link | list[list[Bound | Use]]
    weight: int | None = 1


class Problem(NamedTuple):
    """The domain of a network is "ia". Constraint i is named `ki`, wherever it stands."""

    domain: str
    constraints: list[Constraint]
    lengths: tuple[tuple[int, int], ...] = ()  # the least and greatest of each task, named `ti`
    groups: tuple[list[int], ...] = ()  # a hard `no_overlap` each, named `gi`
    extras: int = 0  # more tasks in the first, fixed far away, which only make it large
    capacities: tuple[int, ...] = ()  # of the resources
    has_makespan: bool = False
    instants: frozenset[str] = frozenset()

    def parts(self) -> list[Bound | Use]:
        formulas = (says for says, _ in self.constraints if not isinstance(says, Link))
        return [each for formula in formulas for part in formula for each in part]

    def has_long_numbers(self) -> bool:
        bounds = (each for each in self.parts() if isinstance(each, Bound))
        return any(each.number.denominator > 10**9 for each in bounds)

    def build(self, order: list[int] | None = None) -> ts.Network | ts.DTP:
        built = ts.Network() if self.domain == "ia" else ts.DTP(self.domain)
        tasks = [built.task(f"t{i}", length) for i, length in enumerate(self.lengths)]
        extras = [built.task(f"extra{i}", 1) for i in range(self.extras)]
        for i, task in enumerate(extras):
            built.add(task.start == _FAR + i, hard=True, name=f"extra{i}.place")
        for i, capacity in enumerate(self.capacities):
            built.resource(f"r{i}", capacity)
        assert not self.has_makespan or repr(built.makespan) == "makespan"
        for i, group in enumerate(self.groups):
            apart = dtp.no_overlap([tasks[task] for task in group] + extras * (i == 0))
            built.add(apart, hard=True, name=f"g{i}")
        for i in order or range(len(self.constraints)):
            says, weight = self.constraints[i]
            marks = {"weight": weight, "hard": weight is None, "name": f"k{i}"}
            if isinstance(says, Link):
                built.add(*says, **marks)
            else:
                built.add(" or ".join(" and ".join(map(_text, part)) for part in says), **marks)
        for name in sorted(self.instants):
            built.add_instant(name)
        return built


def _text(bound: Bound | Use) -> str:
    if isinstance(bound, Use):
        return "not " * bound.is_denied + bound.name
    return f"{bound.x}{f' - {bound.y}' * bool(bound.y)} {bound.sign} {bound.number}"


def _weight(draw: random.Random, hard: float = 0.15) -> int | None:
    return None if draw.random() < hard else draw.choice([1, 1, 1, 2, 3, 7])


def untidy_network(draw: random.Random, size: int) -> Problem:
    """Repeated pairs, labels of every size, and now and then an interval against itself."""
    constraints = []
    for _ in range(draw.randint(size, 2 * size)):
        a, b = draw.sample(range(size), 2)
        relations = tuple(draw.sample(ia.RELATIONS, draw.choice([1, 2, 3, 5, 7, 9, 12])))
        link = Link(f"i{a}", relations, f"i{a if draw.random() < 0.02 else b}")
        constraints.append(Constraint(link, _weight(draw)))
    return Problem("ia", constraints)


def threshold_network(draw: random.Random, size: int) -> Problem:
    count = 2 * size - 2
    net = ia.random_network(count, min(draw.uniform(7, 11), count - 1), seed=draw.getrandbits(32))
    rows = zip(*(column.tolist() for column in net.to_arrays()), strict=True)
    links = (Link(f"i{a}", tuple(sorted(ia.relations_in(bits))), f"i{b}") for a, b, bits in rows)
    return Problem("ia", list(map(Constraint, links)))


def document(draw: random.Random, size: int) -> Problem:
    """Links between nearby events of a timeline with ties. A few are wrong, and a few vague."""
    starts = [i + draw.randint(-2, 2) for i in range(size)]
    spans = [(start, start + draw.choice([1, 1, 2, 5])) for start in starts]
    noise, constraints = draw.choice([0, 0.1, 0.3]), []
    for i, j in itertools.combinations(range(size), 2):
        if j - i <= 3 and (j == i + 1 or draw.random() < 0.7):
            true = ia.relation_between(spans[i], spans[j])
            relations = {draw.choice(ia.RELATIONS) if draw.random() < noise else true}
            relations |= set(draw.sample(ia.RELATIONS, draw.choice([0, 0, 0, 0, 0, 2])))
            link = Link(f"e{i}", tuple(sorted(relations)), f"e{j}")
            constraints.append(Constraint(link, _weight(draw, 0.05)))
    return Problem("ia", constraints)


def network_with_instants(draw: random.Random, size: int) -> Problem:
    """Any of those, in which some intervals are instants. Labels are widened, for some to hold."""
    problem = draw.choice([untidy_network, threshold_network, document])(draw, size)
    names = sorted({name for says, _ in problem.constraints for name in says[::2]})
    instants = frozenset(name for name in names if draw.random() < 0.4)
    constraints = []
    for says, weight in problem.constraints:
        more = [draw.choice(["b", "bi"])] if instants.intersection(says[::2]) else []
        relations = tuple(sorted({*says.relations, *more[: draw.randint(0, 1)]}))
        constraints.append(Constraint(says._replace(relations=relations), weight))
    return problem._replace(constraints=constraints, instants=instants)


def untidy_plan(draw: random.Random, size: int) -> Problem:
    """Every comparison, with conjunctions inside disjunctions, and fractions over the reals."""
    domain = draw.choice(["int", "real"])
    signs = ["<=", ">="] * 3 + ["="] + ["<", ">", "!="] * draw.randint(0, 1)

    def bound() -> Bound:
        x, y = draw.sample([f"t{i}" for i in range(size)], 2)
        number = Fraction(draw.randint(-5, 5), draw.choice([1, 2, 3]) if domain == "real" else 1)
        return Bound(x, "" if draw.random() < 0.25 else y, draw.choice(signs), number)

    def formula() -> list[list[Bound]]:
        sizes = draw.choices([1, 1, 1, 2], k=draw.choice([1, 1, 2, 2, 3]))
        return [[bound() for _ in range(count)] for count in sizes]

    count = draw.randint(size, 3 * size)
    return Problem(domain, [Constraint(formula(), _weight(draw, 0.3)) for _ in range(count)])


def strict_plan(draw: random.Random, size: int) -> Problem:
    """Narrow open and closed ranges over the reals, which one step of time nearly fills."""
    constraints = []
    for i in range(draw.randint(1, size)):
        y, low = draw.choice(["", *(f"t{j}" for j in range(i))]), draw.randint(-2, 2)
        ends = (draw.choice([">", ">", ">="]), low), (draw.choice(["<", "<", "<="]), low + 1)
        constraints += [Constraint([[Bound(f"t{i}", y, *end)]], _weight(draw)) for end in ends]
    either = [[Bound("t0", "u", "<", 0)], [Bound("t0", "u", ">", draw.randint(0, 2))]]
    return Problem("real", [*constraints, Constraint(either)])


def with_wide_weights(problem: Problem, draw: random.Random) -> Problem:
    """The same with some weights too heavy to share a scale of 64 bits with the others."""
    factors = 1, 1, 1, 10**9, 10**17 + 3, 3 * 10**20
    weighed = [(says, w and w * draw.choice(factors)) for says, w in problem.constraints]
    return problem._replace(constraints=list(itertools.starmap(Constraint, weighed)))


def with_long_numbers(problem: Problem, draw: random.Random) -> Problem:
    """About the same over the reals, with ties that only the last digits decide."""
    unit = draw.choice([Fraction("0.3333333333333333"), Fraction("0.016666666666666666")])
    hair = draw.choice([0, Fraction(1, 10**25)])

    def changed(part: Bound | Use) -> Bound | Use:
        if isinstance(part, Use):
            return part
        nudge = hair * draw.randint(-1, 1) * (part.sign != "=")
        return part._replace(number=part.number * unit + nudge)

    constraints = [
        Constraint([list(map(changed, parts)) for parts in says], weight)
        for says, weight in problem.constraints
    ]
    lengths = tuple((low * unit, high * unit) for low, high in problem.lengths)
    return problem._replace(domain="real", constraints=constraints, lengths=lengths, extras=0)


def threshold_plan(draw: random.Random, size: int) -> Problem:
    def bound() -> Bound:
        x, y = draw.sample(range(size), 2)
        return Bound(f"t{x}", f"t{y}", "<=", draw.randint(-100, 100))

    count = round(size * draw.uniform(3, 7))
    constraints = [Constraint([[bound()], [bound()]], _weight(draw, 0)) for _ in range(count)]
    return Problem(draw.choice(["int", "real"]), constraints)


def noisy_plan(draw: random.Random, size: int) -> Problem:
    """Bounds between nearby points, with no disjunction."""
    noise, constraints = draw.choice([0, 3, 9]), [Constraint([[Bound("t0", "", "=", 0)]], None)]
    for _ in range(3 * size):
        x = draw.randrange(size)
        y = (x + draw.choice([-2, -1, 1, 2])) % size
        bound = Bound(f"t{x}", f"t{y}", "<=", 5 * (x - y) + draw.randint(-noise, 9))
        constraints.append(Constraint([[bound]], _weight(draw, 0.1)))
    return Problem(draw.choice(["int", "real"]), constraints)


def shop(draw: random.Random, size: int) -> Problem:
    """A job shop with soft deadlines, or a near miss: lags, releases, or pairs that may overlap."""
    jobs, machines = max(size // 2, 3), max(size // 3, 2)
    lag, release, missing = (draw.random() < 0.25 for _ in range(3))
    queues: list[list[tuple[str, int]]] = [[] for _ in range(machines)]
    hard, soft = [], []
    for j in range(jobs):
        last, gap = "", draw.randint(0, 6) * release
        for k, machine in enumerate(draw.sample(range(machines), machines)):
            hard.append([[Bound(f"j{j}_{k}", last, ">=", gap)]])
            hard += [[[Bound(f"j{j}_{k}", last, "<=", gap + draw.randint(0, 5))]]] * (lag and k > 0)
            last, gap = f"j{j}_{k}", draw.randint(1, 9)
            queues[machine].append((last, gap))
        hard.append([[Bound("end", last, ">=", gap)]])
        soft.append([[Bound(last, "", "<=", round(draw.uniform(3, 6) * (jobs + machines)) - gap)]])
    for (a, p), (b, q) in (pair for each in queues for pair in itertools.combinations(each, 2)):
        if not (missing and draw.random() < 0.1):
            hard.append([[Bound(b, a, ">=", p)], [Bound(a, b, ">=", q)]])
    marked = [Constraint(says, None) for says in hard]
    return Problem("int", marked + [Constraint(says, _weight(draw, 0)) for says in soft])


def crowded_plan(draw: random.Random, size: int) -> Problem:
    """Tasks on one machine, with windows that cannot all be met, and a few ties between them."""
    lengths = {f"t{i}": draw.randint(1, 6) for i in range(min(size, 5) + 1)}
    horizon, constraints = sum(lengths.values()) * 2 // 3, []
    for (a, p), (b, q) in itertools.combinations(lengths.items(), 2):
        constraints.append(Constraint([[Bound(b, a, ">=", p)], [Bound(a, b, ">=", q)]], None))
    for task in lengths:
        opens = [draw.randint(0, horizon) for _ in range(draw.randint(1, 2))]
        windows = [
            [Bound(task, "", ">=", at), Bound(task, "", "<=", at + draw.randint(0, 4))]
            for at in opens
        ]
        constraints.append(Constraint(windows, _weight(draw, 0.05)))
    for _ in range(draw.randint(0, 2)):
        tie = Bound(*draw.sample(list(lengths), 2), draw.choice(["<=", ">="]), draw.randint(0, 9))
        constraints.append(Constraint([[tie]], _weight(draw, 0.5)))
    return Problem(draw.choice(["int", "real"]), constraints)


def grouped_plan(draw: random.Random, size: int) -> Problem:
    """Tasks in one or two groups, with windows for which there is about as much time as work."""
    lows = [draw.randint(1, 6) for _ in range(min(size, 5) + 1)]
    lengths = tuple((low, low + draw.choice([0, 0, 0, 3])) for low in lows)
    tasks, horizon = range(len(lows)), round(sum(lows) * draw.uniform(0.4, 1.2))
    groups = list(tasks), *(draw.sample(tasks, 3) for _ in range(draw.randint(0, 1)))
    constraints, hard, most_windows = [], draw.choice([0.05, 0.5]), draw.choice([1, 3])
    for task, low in enumerate(lows):
        opens = [draw.randint(0, horizon) for _ in range(draw.randint(1, most_windows))]
        spans = [(at, at + low + draw.randint(0, 5)) for at in opens]
        start, end = f"t{task}.start", f"t{task}.end"
        windows = [[Bound(start, "", ">=", a), Bound(end, "", "<=", b)] for a, b in spans]
        constraints.append(Constraint(windows, _weight(draw, hard)))
    for _ in range(draw.randint(0, 4)):
        x, y = (f"t{task}.{draw.choice(['start', 'end'])}" for task in draw.sample(tasks, 2))
        sign = draw.choice(["<=", ">=", "="])
        tie = Bound(x, draw.choice([y, y, ""]), sign, draw.randint(-2, 6))
        constraints.append(Constraint([[tie]], _weight(draw, 0.5)))
    if draw.random() < 0.5:
        return Problem("int", constraints, lengths, groups, _LARGE_GROUP)
    problem = Problem(draw.choice(["int", "real"]), constraints, lengths, groups)
    if draw.random() < 0.5:  # a crew that few tasks share, so that the shop is searched first
        constraints += [Constraint([[Use(task, 0, draw.randint(1, 2))]], None) for task in (0, 1)]
        constraints.append(Constraint([[Use(2, 0)]], None))
        return problem._replace(groups=(*groups, list(tasks[1:])), capacities=(2,))
    return problem


def resource_plan(draw: random.Random, size: int) -> Problem:
    """Tasks that need, choose or wish for resources, with windows, lags and ties between uses."""
    unit = draw.choice([1] * 6 + [Fraction(1, 3), Fraction(10**20 + 1, 10**20)])
    lows = [draw.randint(1, 4) for _ in range(min(size, 5))]
    lengths = tuple((low * unit, (low + draw.choice([0, 0, 2])) * unit) for low in lows)
    capacities = tuple(draw.choice([1, 1, 2, 3, 4]) for _ in range(draw.randint(1, 3)))
    horizon, hard = round(sum(lows) * draw.uniform(0.3, 1)), draw.choice([0.1, 0.6, 1])
    has_makespan, tasks, said = draw.random() < 0.6, range(len(lows)), []

    def use(task: int) -> Use:
        resource = draw.randrange(len(capacities))
        return Use(task, resource, draw.randint(1, capacities[resource] + (draw.random() < 0.05)))

    def bound(task: int) -> Bound:
        other = draw.choice([each for each in tasks if each != task])
        x, y = (f"t{each}.{draw.choice(['start', 'end'])}" for each in (task, other))
        sign = draw.choice(["<=", ">=", ">=", "=", "<"][: draw.choice([3, 5])])
        return Bound(x, draw.choice([y, y, ""]), sign, draw.randint(0, 4))

    for task, low in enumerate(lows):
        start, end = f"t{task}.start", f"t{task}.end"
        ways = [
            [use(task) for _ in range(draw.choice([1, 1, 2]))] for _ in range(draw.randint(1, 3))
        ]
        for way in ways if draw.random() < 0.4 else ():
            length = Bound(end, start, "=", (low + draw.randint(0, 2)) * unit)
            way.append(draw.choice([length, length, Bound(end, "", "<=", draw.randint(2, 9))]))
        opens = [draw.randint(0, horizon) for _ in range(2)]
        windows = [[Bound(start, "", ">=", at), Bound(end, "", "<=", at + low + 2)] for at in opens]
        whole = [Bound(start, "", ">=", 0), Bound(end, "", "<=", horizon + 1)]
        said += [ways] * (draw.random() < 0.95)
        said += [draw.choice([windows, [whole], [whole], [whole[:1]], [whole[:1]]])]
    for _ in range(draw.randint(0, 3)):
        a, b = draw.sample(tasks, 2)
        ties = [[bound(a)]], [[bound(a)], [bound(b)]], [[use(a), bound(b)], [use(b)]]
        said.append(
            draw.choice(
                [*ties, [[use(a)._replace(is_denied=True)], [draw.choice([use, bound])(b)]]]
            )
        )
    if has_makespan and draw.random() < 0.4:
        said.append([[Bound("makespan", "", draw.choice(["<=", "<=", ">="]), horizon + 2)]])
    groups = (draw.sample(tasks, 2),) * (draw.random() < 0.2)
    domain = draw.choice(["int", "real"]) if unit == 1 else "real"
    constraints = [Constraint(says, _weight(draw, hard)) for says in said]
    return Problem(domain, constraints, lengths, groups, 0, capacities, has_makespan)


Family = Callable[[random.Random, int], Problem]
NETWORKS: list[Family] = [untidy_network, threshold_network, document, network_with_instants]
PLANS: list[Family] = [untidy_plan, strict_plan, threshold_plan, noisy_plan, shop, crowded_plan]
WITH_TASKS: list[Family] = [grouped_plan, resource_plan]
PLANS += WITH_TASKS
