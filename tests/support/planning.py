"""Small random plans in all three domains, each with Z3's view of it, widened or not."""

import operator
import random
from datetime import datetime, timedelta
from fractions import Fraction
from functools import reduce

import z3

import dtp
import tempsearch as ts

DOMAINS = ("int", "real", "datetime")
ORIGIN = datetime(1969, 12, 31, 23, 59, 58)
# Each relation as (end of the first, operator, end of the second), where 0 is the start.
DEFINITIONS = {
    "before": [(1, "<", 0)],
    "meets": [(1, "=", 0)],
    "overlaps": [(0, "<", 0), (1, ">", 0), (1, "<", 1)],
    "starts": [(0, "=", 0), (1, "<", 1)],
    "during": [(0, ">", 0), (1, "<", 1)],
    "equals": [(0, "=", 0), (1, "=", 1)],
    "before|meets": [(1, "<=", 0)],
}
OPERATORS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
OPERATORS |= {"=": operator.eq, "!=": operator.ne}
OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "=": "!=", "!=": "="}


def bound(left, sign, right):
    """A comparison, as a function of the amount of widening and of whether it is denied."""

    def widened(amount, denied=False):
        said = OPPOSITES[sign] if denied else sign
        if said in ("=", "!="):
            signs, join = (("<=", ">="), z3.And) if said == "=" else (("<", ">"), z3.Or)
            return join([bound(left, each, right)(amount) for each in signs])
        slack = amount if said[0] == "<" else -amount
        return OPERATORS[said](left, right + slack)

    return widened


def joined(parts, every):
    return lambda amount, denied=False: (z3.And if every != denied else z3.Or)(
        [part(amount, denied) for part in parts]
    )


class Twin:
    """`formulas[i](amount)` is constraint i for Z3, with dates as seconds after `ORIGIN`.

    `stretch` multiplies every number, and `jitter` then moves each bound by a few of that.
    """

    def __init__(self, seed, depth=2, constraints=6, strict=True, stretch=1, jitter=0, domain=None):
        self.draw = draw = random.Random(seed)
        self.plan = plan = ts.DTP(domain or DOMAINS[seed % 3])
        self.sort = z3.Real if plan.domain == "real" else z3.Int
        self._stretch, self._jitter, self._made = stretch, jitter, []
        self._signs = ["<=", ">="] * 4 + ["="] + ["<", ">", "!="] * strict
        self._relations = list(DEFINITIONS) if strict else ["meets", "equals", "before|meets"]
        self.formulas, self.tasks = [], []
        for name in "abc"[: draw.choice([0, 0, 2, 3])]:
            low = draw.randint(1, 3) * stretch
            high = low + draw.choice([0, 0, 2]) * stretch
            self.tasks.append(plan.task(name, (self.duration(low), self.duration(high))))
            length = self.sort(f"{name}.end") - self.sort(f"{name}.start")
            self.formulas.append(
                joined([bound(length, ">=", low), bound(length, "<=", high)], True)
            )
        plan.points(*"xyzw"[: 1 if self.tasks else 4])
        self.points = plan.variables
        for _ in range(draw.randint(constraints // 2, constraints)):
            ours, theirs = self._formula(draw.randint(0, depth))
            marks = [{}, {}, {"hard": True}, {"hard": True}, {"weight": 3}, {"weight": 0.5}]
            plan.add(ours, **draw.choice(marks))
            self.formulas.append(theirs)

    def duration(self, number):
        return timedelta(seconds=number) if self.plan.domain == "datetime" else number

    def date(self, number):
        return ORIGIN + timedelta(seconds=number) if self.plan.domain == "datetime" else number

    def number(self, value):
        value = value - ORIGIN if isinstance(value, datetime) else value
        return value // timedelta(seconds=1) if isinstance(value, timedelta) else value

    def term(self, value):
        number = self.number(value)
        return z3.RealVal(str(number)) if self.plan.domain == "real" else z3.IntVal(str(number))

    def quantity(self):
        """A point or a difference, for us and for Z3, and what makes a constant to go with it."""
        x, y = self.draw.sample(self.points, 2)
        if self.draw.random() < 0.35:
            return self.plan.point(x), self.sort(x), self.date
        return self.plan.point(x) - self.plan.point(y), self.sort(x) - self.sort(y), self.duration

    def _formula(self, depth):
        draw, kind = self.draw, self.draw.random()
        if depth and self._made and kind < 0.1:
            return draw.choice(self._made)
        if depth and kind < 0.75:
            parts = [self._formula(depth - 1) for _ in range(draw.choice([2, 2, 3]))]
            every = draw.random() < 0.4
            ours = reduce(operator.and_ if every else operator.or_, (part for part, _ in parts))
            theirs = joined([part for _, part in parts], every)
            if "<" in self._signs and draw.random() < 0.2:
                ours, plain = ~ours, theirs
                theirs = lambda amount, denied=False: plain(amount, not denied)  # noqa: E731
            self._made.append((ours, theirs))
            return ours, theirs
        if kind > 0.97:
            name = draw.choice("pq")
            return self.plan.boolean(name), lambda _, denied=False: z3.Bool(name) != denied
        if self.tasks and kind > 0.6:
            return self._of_tasks()
        ours, theirs, constant = self.quantity()
        number = draw.randint(-4, 4) * self._stretch + draw.randint(-2, 2) * self._jitter
        if self.plan.domain == "real":
            number = Fraction(number, draw.choice([1, 1, 2, 3]))
        sign = draw.choice(self._signs)
        return OPERATORS[sign](ours, constant(number)), bound(theirs, sign, self.term(number))

    def _of_tasks(self):
        ends = {t: (self.sort(f"{t.name}.start"), self.sort(f"{t.name}.end")) for t in self.tasks}
        if self.draw.random() < 0.4:
            pairs = [(a, b) for a in self.tasks for b in self.tasks if a.name < b.name]
            apart = [
                joined([bound(ends[p][1], "<=", ends[q][0]) for p, q in (pair, pair[::-1])], False)
                for pair in pairs
            ]
            return dtp.no_overlap(self.tasks), joined(apart, True)
        (a, b), name = self.draw.sample(self.tasks, 2), self.draw.choice(self._relations)
        parts = [bound(ends[a][i], sign, ends[b][j]) for i, sign, j in DEFINITIONS[name]]
        return a.relation(name, b), joined(parts, True)

    def marked(self):
        return list(zip(self.plan.constraints, self.formulas, strict=True))

    def hard(self):
        return [formula(0) for constraint, formula in self.marked() if constraint.hard]

    def cost(self):
        """Twice the violated weight, which is whole."""
        soft = [(c.weight, formula) for c, formula in self.marked() if not c.hard]
        return z3.Sum([z3.IntVal(0)] + [z3.If(f(0), 0, int(2 * weight)) for weight, f in soft])

    def fixed(self, solution):
        return [
            z3.Bool(name) == value
            if isinstance(value, bool)
            else self.sort(name) == self.term(value)
            for name, value in solution.items()
        ]
