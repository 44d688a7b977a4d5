"""Small shops and near misses of them, as lines of `.dtp` and as Z3 formulas."""

import itertools
import random

import z3

import tempsearch as ts

TWISTS = "release deadline lag open flexible fixed missing setup clause guard strict tied".split()


class TwinShop:
    """A shop with a few `twists`. Its points `zero` and `end` come before and after all tasks."""

    def __init__(self, seed, jobs=5, machines=3, twists=None):
        self.draw = draw = random.Random(seed)
        self.twists = set(draw.sample(TWISTS, draw.randint(0, 3)) if twists is None else twists)
        self.plan, self.formulas = ts.DTP("real" if "strict" in self.twists else "int"), []
        self.sort = z3.Real if "strict" in self.twists else z3.Int
        groups = [[] for _ in range(machines)]
        for j in range(jobs):
            tasks = [self._task(f"j{j}_{k}") for k in range(machines)]
            for task, machine in zip(tasks, draw.sample(range(machines), machines), strict=True):
                groups[machine].append(task)
            groups += [tasks] * ("open" in self.twists)
            self._add_job(tasks)
        for a, b in itertools.chain(*(itertools.combinations(group, 2) for group in groups)):
            self._keep_apart(a, b)
        starts = [task[0] for group in groups for task in group]
        for _ in range(3 * ("clause" in self.twists)):
            self.add(*((*draw.sample(starts, 2), draw.randint(-9, 9)) for _ in range(2)))

    def _has(self, twist, odds=0.25):
        return twist in self.twists and self.draw.random() < odds

    def add(self, *bounds, guard=None):
        """A hard clause of (later, earlier, least) bounds."""
        sign = ">" if self._has("strict") else ">="
        texts = [f"{x} - {y} {sign} {least}" for x, y, least in bounds]
        gaps = [self.sort(x) - self.sort(y) - least for x, y, least in bounds]
        parts = [gap > 0 if sign == ">" else gap >= 0 for gap in gaps]
        if guard:
            self.plan.boolean(guard)
            texts, parts = [*texts, guard], [*parts, z3.Bool(guard)]
        self.plan.add(" or ".join(texts), hard=True)
        self.formulas.append(z3.Or(parts))

    def _task(self, name):
        """Where it is entered, where it is left, and how long after that."""
        length = self.draw.randint(1, 9)
        if not self._has("flexible", 0.5):
            return name, name, length
        self.add((f"{name}.e", name, length))
        self.add((name, f"{name}.e", -length - self.draw.choice([0, 3])))
        return name, f"{name}.e", 0

    def _add_job(self, tasks):
        draw, is_open = self.draw, "open" in self.twists
        for start, _, _ in tasks if is_open else tasks[:1]:
            self.add((start, "zero", release := draw.randint(0, 12) * self._has("release", 0.7)))
            if self._has("fixed"):
                self.add(("zero", start, -release))
        for _, last, gap in tasks if is_open else tasks[-1:]:
            self.add(("end", last, gap))
            if self._has("deadline", 0.5):
                self.add(("zero", last, gap - draw.randint(18, 40)))
        for (_, last, gap), (start, _, _) in () if is_open else itertools.pairwise(tasks):
            self.add((start, last, gap))
            if self._has("lag", 0.7) or self._has("tied"):
                self.add((last, start, -gap - draw.randint(0, 4) * ("lag" in self.twists)))

    def _keep_apart(self, a, b):
        if not self._has("missing", 0.1):
            setups = [self.draw.randint(-2, 3) * self._has("setup", 0.1) for _ in range(2)]
            guard = "spare" if self._has("guard", 0.1) else None
            self.add((b[0], a[1], a[2] + setups[0]), (a[0], b[1], b[2] + setups[1]), guard=guard)

    def span(self):
        return self.sort("end") - self.sort("zero")
