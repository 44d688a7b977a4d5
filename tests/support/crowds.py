"""Small plans in which tasks compete for machines, each with Z3's view of it."""

import itertools
import random

import z3
from planning import bound, joined

import dtp
import tempsearch as ts


class Crowd:
    """`room` is about how much time the tasks' windows span, as a share of their work."""

    def __init__(self, seed, tasks=5, room=None, domain=None):
        self._draw = draw = random.Random(seed)
        self.plan = plan = ts.DTP(domain or draw.choice(["int", "int", "real"]))
        self._sort, self._said = z3.Int if plan.domain == "int" else z3.Real, []
        lengths, names = [draw.randint(1, 5) for _ in range(tasks)], [f"t{k}" for k in range(tasks)]
        self._horizon = int(sum(lengths) * (room or draw.choice([0.5, 0.8, 1.5])))
        for name, low in zip(names, lengths, strict=True):
            plan.task(name, (low, high := low + draw.choice([0, 0, 0, 3])))
            length = self._sort(f"{name}.end") - self._sort(f"{name}.start")
            self._said.append(joined([bound(length, ">=", low), bound(length, "<=", high)], True))
        for group in [names, *(draw.sample(names, 3) for _ in range(draw.choice([0, 0, 1])))][::-1]:
            self._add_group(group if draw.random() < 0.8 else group[1:])
        for name, length in zip(names, lengths, strict=True):
            self._add_windows(name, length)
        for _ in range(draw.choice([0, 0, 1, 2])):
            a, b = (f"{name}.{draw.choice(['start', 'end'])}" for name in draw.sample(names, 2))
            self._add([[(a, b, draw.choice(["<=", ">=", "="]), draw.randint(0, 6))]], 0.5)

    def _add_group(self, names):
        def precedes(a, b):
            return bound(self._sort(f"{a}.end"), "<=", self._sort(f"{b}.start"))

        marks = {"hard": True} if self._draw.random() < 0.8 else {"weight": 6}
        self.plan.add(dtp.no_overlap(map(self.plan.task, names)), **marks)
        pairs = itertools.combinations(names, 2)
        self._said.append(
            joined([joined([precedes(*p), precedes(*p[::-1])], False) for p in pairs], True)
        )

    def _add_windows(self, name, length):
        draw, start, end = self._draw, f"{name}.start", f"{name}.end"
        if (kind := draw.random()) < 0.15:
            self._add(
                [[(draw.choice([start, end]), "", ">=", draw.randint(0, self._horizon))]], 0.3
            )
        elif kind < 0.95:
            opens = [draw.randint(0, self._horizon) for _ in range(draw.randint(1, 3))]
            ends = [(at, at + length + draw.randint(0, self._horizon // 2)) for at in opens]
            self._add([[(start, "", ">=", a), (end, "", "<=", b)] for a, b in ends], 0.2)

    def _add(self, disjuncts, hard_share):
        def text(x, y, sign, number):
            return f"{x} - {y or 0} {sign} {number}"

        def formula(x, y, sign, number):
            return bound(self._sort(x) - (self._sort(y) if y else 0), sign, number)

        draw = self._draw
        marks = {"hard": True} if draw.random() < hard_share else {"weight": draw.randint(1, 5)}
        parts = (" and ".join(text(*each) for each in part) for part in disjuncts)
        self.plan.add(" or ".join(parts), **marks)
        theirs = [joined([formula(*each) for each in part], True) for part in disjuncts]
        self._said.append(joined(theirs, False))

    def _marked(self):
        return list(zip(self.plan.constraints, self._said, strict=True))

    def formulas(self, hard_only=False):
        return [said(0) for constraint, said in self._marked() if constraint.hard or not hard_only]

    def cost(self):
        soft = (z3.If(said(0), 0, c.weight) for c, said in self._marked() if not c.hard)
        return z3.Sum([z3.IntVal(0), *soft])

    def least_cost(self):
        """None if the hard constraints clash."""
        return self._least(self.cost(), [])

    def least_loosening(self):
        soft = [(c, said, z3.Int(c.name)) for c, said in self._marked() if not c.hard]
        total = z3.Sum([z3.IntVal(0), *(c.weight * amount for c, _, amount in soft)])
        return self._least(total, [z3.And(amount >= 0, said(amount)) for _, said, amount in soft])

    def _least(self, total, more):
        solver, least = z3.Solver(), None
        solver.add(*self.formulas(hard_only=True), *more)
        while solver.check() == z3.sat:
            least = solver.model().eval(total, model_completion=True).as_long()
            solver.add(total < least)
        return least
