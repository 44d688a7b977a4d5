"""Seeded sequences of every call of a `Solver`, each checked against the plain calls.

The plain calls get a problem that is built anew from the calls that have not been popped, so the
solver's own record of its problem is checked too.
"""

import itertools
import random
from collections import Counter
from datetime import datetime, timedelta
from fractions import Fraction

import dtp
import ia
import tempsearch as ts

STYLES = "simple whole real floats tasks resources makespan dates hours network instants".split()
_MONDAY = datetime(2027, 3, 1, 9)


class Sequence:
    """A call is a function of a solver or a problem, and of where to look up points."""

    def __init__(self, style, seed, size=6):
        self.style, self.size, self.random = style, size, random.Random(seed)
        self.is_network = style in ("network", "instants")
        self.calls, self.levels, self.seen = [], [], Counter()
        self.numbers, self.results = itertools.count(), []
        self.plain = self.first = self.empty()
        self.solver = None
        for _ in range(size):
            self.declare()
        if style in ("resources", "makespan"):
            self.change(lambda problem, _: problem.resource("crew", 2))
        if style == "makespan":
            self.change(lambda problem, _: problem.makespan)
        for _ in range(self.random.randrange(size)):
            self.add()
        self.first = self.rebuilt()
        self.solver = ts.Solver(self.first, seed)

    def empty(self):
        if self.is_network:
            return ts.Network()
        if self.style in ("dates", "hours"):
            hours = "Mon-Fri 09:00-17:00" if self.style == "hours" else None
            return ts.DTP("datetime", calendar=hours)
        is_whole = self.style in ("simple", "whole", "resources")
        return ts.DTP("int" if is_whole else "real")

    def rebuilt(self):
        problem = self.empty()
        for call in self.calls:
            problem = problem.without(call) if isinstance(call, str) else self.done(call, problem)
        return problem

    @staticmethod
    def done(call, problem):
        call(problem, lambda _: problem)
        return problem

    def owner_of(self, name):
        """The first plan's points and the solver's own are mixed at random."""
        is_old = name in self.first.variables or name in self.first.tasks
        return self.first if is_old and self.random.random() < 0.5 else self.solver

    def change(self, call):
        self.calls.append(call)
        self.done(call, self.plain)
        if self.solver:
            call(self.solver, self.owner_of)

    def declare(self):
        name, kind = f"v{next(self.numbers)}", self.random.random()
        if self.style == "instants" and kind < 0.4:
            name = self.random.choice([name, name, *self.plain.intervals[:1]])
            self.change(lambda problem, _: problem.add_instant(name))
        elif self.is_network:
            self.change(lambda problem, _: problem.add_interval(name))
        elif self.style in STYLES[4:] and (kind < 0.7 or len(self.plain.tasks) < 2):
            low = self.duration(1, 6)
            length = self.random.choice([None, low, low, (low, low + self.duration(0, 5))])
            self.change(lambda problem, _: problem.task(name, length))
        elif self.style != "simple" and kind > 0.85 and len(self.points()) > 1:
            self.change(lambda problem, _: problem.boolean(f"is_{name}"))
        else:
            self.change(lambda problem, _: problem.point(name))

    def points(self):
        return [name for name in self.plain.variables if name[0] != "i" and " " not in name]

    def duration(self, low=-12, high=12):
        if self.style in ("dates", "hours"):
            return timedelta(hours=self.random.randint(low, high))
        if self.style == "floats":
            return self.random.choice([self.random.uniform(low, high), 0, 10.0**18, 0.1])
        denominator = self.random.choice([1, 1, 2, 7]) if self.style in ("real", "whole") else 1
        return Fraction(self.random.randint(low, high), denominator)

    def difference(self):
        x, y = self.random.sample(self.points(), 2)
        if self.random.random() < 0.25:
            return (lambda owner: owner(x).point(x)), True
        return (lambda owner: owner(x).point(x) - owner(y).point(y)), False

    def formula(self, depth):
        choice, kind, tasks = self.random.choice, self.random.random(), self.plain.tasks
        booleans = [name for name in self.plain.variables if name[0] == "i"]
        if depth and kind < 0.55:
            one, other = self.formula(depth - 1), self.formula(depth - 1)
            join = "__and__" if self.style == "simple" else choice(["__or__"] * 4 + _JOINS)
            return lambda owner: getattr(one(owner), join)(other(owner))
        if self.style != "simple" and kind > 0.95:
            denied = self.formula(depth)
            return lambda owner: ~denied(owner)
        if booleans and kind > 0.87:
            name = choice(booleans)
            return lambda owner: owner(name).boolean(name)
        if tasks and (kind := self.random.random()) < 0.5:
            return self.about_tasks(tasks, kind)
        (difference, is_point), bound = self.difference(), self.duration()
        bound = _MONDAY + 3 * abs(bound) if is_point and isinstance(bound, timedelta) else bound
        sign = choice(_SIGNS if self.style != "simple" else _SIGNS[:-1])
        return lambda owner: getattr(difference(owner), sign)(bound)

    def about_tasks(self, tasks, kind):
        some = self.random.sample(tasks, self.random.randint(2, min(len(tasks), 4)))
        if self.plain.resources and kind < 0.3:
            resource, amount = self.random.choice(self.plain.resources), self.random.randint(1, 2)
            return lambda owner: owner(some[0]).task(some[0]).uses(resource, amount)
        if self.random.random() < 0.4:
            return lambda owner: dtp.no_overlap([owner(each).task(each) for each in some])
        label = self.label(ia.RELATIONS)
        one, other = some[:2]
        return lambda owner: owner(one).task(one).relation(label, owner(other).task(other))

    def label(self, relations):
        return set(self.random.sample(sorted(relations), self.random.randint(1, len(relations))))

    def constraint(self):
        """A function that gives the arguments of `add`."""
        if self.is_network:
            first, second = self.random.choices(self.plain.intervals, k=2)
            if first == second and self.random.random() < 0.9:
                return self.constraint()
            label = self.label(ia.RELATIONS)
            return lambda _: (first, label, second)
        formula = self.formula(2)
        if self.random.random() < 0.2:
            copy = self.plain.copy()
            text = repr(formula(lambda _: copy))
            return lambda _: (text,)
        return lambda owner: (formula(owner),)

    def add(self):
        arguments, name = self.constraint(), f"k{next(self.numbers)}"
        weight = self.random.choice([None, None, 0, 2.5])
        self.change(lambda problem, owner: problem.add(*arguments(owner), name=name, weight=weight))

    def give_a_length(self):
        texts = [each.text.split() for each in self.plain.constraints]
        if names := [words[1] for words in texts if len(words) == 2 and words[0] == "task"]:
            length = self.duration(1, 6)
            self.change(lambda problem, _: problem.task(names[0], length))

    def add_resource(self):
        if self.style in ("resources", "makespan") and len(self.plain.resources) < 3:
            name = f"room{next(self.numbers)}"
            self.change(lambda problem, _: problem.resource(name))

    def remove(self, among=None):
        names = sorted(among or self.plain.constraints)
        if names:
            self.calls.append(name := str(self.random.choice(names)))
            self.plain = self.plain.without(name)
            self.solver.remove(name)

    def push(self):
        self.levels.append(len(self.calls))
        self.solver.push()

    def pop(self):
        if self.levels:
            del self.calls[self.levels.pop() :]
            self.plain = self.rebuilt()
            self.solver.pop()

    def solve(self):
        result = self.solver.solve(time_limit=None)
        assert result.status == ts.solve(self.plain).status
        self.seen[result.status] += 1
        self.results.append((result, self.plain.copy()))
        if result.status == "inconsistent":
            self.random.choice([self.conflict, self.pop, self.pop, self.relations])()

    def solve_in_haste(self):
        result = self.solver.solve(work_limit=self.random.choice([0, 1, 500, 5000]))
        assert result.status in ("unknown", ts.solve(self.plain).status)
        assert (result.stopped == "work limit") == (result.status == "unknown")

    def conflict(self):
        found = self.solver.conflict()
        assert (found is None) == (ts.solve(self.plain).status == "consistent")
        if found is not None:
            others = set(self.plain.constraints) - found
            assert ts.solve(self.plain.without(others)).status == "inconsistent"
            if self.style != "makespan":  # without a task's use, that may mean something else
                for member in found:
                    assert ts.solve(self.plain.without(others, member)).status == "consistent"
            self.remove(found)

    def window(self):
        if not self.is_network and ts.solve(self.plain).status == "consistent":
            difference, _ = self.difference()
            expected = ts.windows(self.plain, of=[difference(lambda _: self.plain)])[0]
            assert self.solver.window(difference(self.owner_of)) == expected

    def can_hold(self, add):
        problem = self.plain.copy()
        add(problem)
        return ts.solve(problem).status == "consistent"

    def relations(self):
        names = self.plain.intervals if self.is_network else [*self.plain.tasks, *self.points()]
        first, second = self.random.sample(names, 2)

        def party(plan, name):
            return plan.task(name) if name in plan.tasks else plan.point(name)

        def add(problem, relation):
            if self.is_network:
                return problem.add(first, relation, second)
            return problem.add(party(problem, first).relation(relation, party(problem, second)))

        lengths = set() if self.is_network else {f"{task}.length" for task in self.plain.tasks}
        if lengths <= set(self.plain.constraints):
            expected = {r for r in ia.RELATIONS if self.can_hold(lambda each, r=r: add(each, r))}
            assert self.solver.relations(first, second) == expected

    def implies(self):
        arguments = self.constraint()

        def deny(problem):
            given = arguments(lambda _: problem)
            if self.is_network:
                return problem.add(given[0], set(ia.RELATIONS) - given[1], given[2])
            return problem.add(f"not ({given[0]})" if isinstance(given[0], str) else ~given[0])

        expected = not self.can_hold(deny)
        assert self.solver.implies(*arguments(self.owner_of)) == expected
        self.seen["implied" if expected else "not implied"] += 1

    def compare_problems(self):
        def contents(problem):
            names = problem.intervals if self.is_network else problem.variables
            return names, {each: (each.text, each.weight) for each in problem.constraints}

        assert contents(self.solver.problem) == contents(self.plain)

    def step(self):
        getattr(self, self.random.choices(list(_ODDS), list(_ODDS.values()))[0])()

    def finish(self):
        """The solutions are read only now, when the solver has moved on."""
        for result, problem in self.results:
            if result.status == "consistent":
                assert ts.check(problem, result.solution) == []
                assert len(result.solution) == len(ts.solve(problem).solution)
                assert self.is_network or tuple(result.tasks) == problem.tasks
        return self.seen


_ODDS = {"add": 30, "solve": 20, "push": 12, "pop": 9, "declare": 4, "remove": 3, "window": 4}
_ODDS |= {"implies": 3, "relations": 1, "conflict": 1, "solve_in_haste": 3, "compare_problems": 2}
_ODDS |= {"give_a_length": 1, "add_resource": 1}
_JOINS = ["__and__", "__xor__", "implies"]
_SIGNS = ["__le__", "__ge__"] * 3 + ["__lt__", "__gt__", "__eq__", "__ne__"]
