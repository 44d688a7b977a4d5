"""Over-constrained problems with slots, ties and uneven weights, and readers for public ones."""

from __future__ import annotations

import itertools
import random
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dtp
import tempsearch as ts


class Timetable(NamedTuple):
    """Each point takes one of its slots.

    Attributes:
        ties: `(x, y, k)` says that x and y must be exactly k apart, either way round.
        wishes: `(x, y, k, weight)` says that they should be more than k apart.
    """

    slots: list[list[int]]
    ties: list[tuple[int, int, int]]
    wishes: list[tuple[int, int, int, int]]

    def plan(self, domain: str = "int") -> ts.DTP:
        plan = ts.DTP(domain)
        points = [plan.point(f"p{k}") for k in range(len(self.slots))]
        for point, slots in zip(points, self.slots, strict=True):
            plan.add(dtp.any_of(point == slot for slot in slots), hard=True)
        for x, y, gap in self.ties:
            plan.add((points[x] - points[y] == gap) | (points[y] - points[x] == gap), hard=True)
        for x, y, gap, weight in self.wishes:
            plan.add((points[x] - points[y] > gap) | (points[y] - points[x] > gap), weight=weight)
        return plan

    def cost(self, times: list[int]) -> float:
        """Infinite if a point is not in a slot, or a tie is broken."""
        is_placed = all(time in slots for time, slots in zip(times, self.slots, strict=True))
        if not is_placed or any(abs(times[x] - times[y]) != gap for x, y, gap in self.ties):
            return float("inf")
        return sum(weight for x, y, gap, weight in self.wishes if abs(times[x] - times[y]) <= gap)


def read_celar(path: Path) -> Timetable:
    """A frequency assignment problem, as MiniZinc's benchmarks keep them."""
    fields = dict(re.findall(r"(\w+)\s*=([^;]*);", path.read_text()))

    def numbers(text: str) -> list[int]:
        return list(map(int, re.findall(r"\d+", text)))

    def rows(*names: str) -> list[tuple[int, ...]]:
        return list(zip(*(numbers(fields[name]) for name in names), strict=True))

    categories = list(map(numbers, re.findall(r"\{[^}]*\}", fields["categories"])))
    costs = numbers(fields["costs"])
    soft = rows("softctrx", "softctry", "softctrk", "softctrw")
    return Timetable(
        [categories[domain - 1] for domain in numbers(fields["domains"])],
        [(x - 1, y - 1, gap) for x, y, gap in rows("hardctrx", "hardctry", "hardctrk")],
        [(x - 1, y - 1, gap, costs[tier - 1]) for x, y, gap, tier in soft],
    )


def exams(
    count: int, seed: int, degree: int = 20, tiers: tuple[int, ...] = (1, 30, 900)
) -> Timetable:
    """Each has two papers a day apart, in some of a week's hours. Others should keep clear."""
    draw = random.Random(seed)
    hours = [24 * day + hour for day in range(5) for hour in range(9, 17)]
    slots, ties, wishes = [], [], []
    for exam in range(count):
        first = draw.sample(hours[:-8], 10)
        slots += [sorted({*first, *draw.sample(hours, 4)}), sorted(hour + 24 for hour in first)]
        ties.append((2 * exam, 2 * exam + 1, 24))
    for _ in range(count * degree):
        x, y = draw.sample(range(2 * count), 2)
        wishes.append((x, y, draw.choice([0, 1, 3, 20]), draw.choice(tiers)))
    return Timetable(slots, ties, wishes)


def lessons(pupils: int, seed: int) -> list[tuple[list[int], int]]:
    """Each lesson has its pupil's free hours, and a weight. There are too few hours for all."""
    draw = random.Random(seed)
    wanted = []
    for _ in range(pupils):
        hours = draw.sample(range(3 * pupils), draw.randint(3, 9))
        wanted += [(hours, draw.randint(1, 10)) for _ in range(draw.randint(1, 6))]
    return wanted


def lessons_as_plan(wanted: list[tuple[list[int], int]]) -> ts.DTP:
    plan = ts.DTP("int")
    teacher = plan.resource("teacher")
    for number, (hours, weight) in enumerate(wanted):
        lesson = plan.task(f"lesson{number}", 1)
        plan.add(dtp.any_of(lesson.start == hour for hour in hours), hard=True)
        plan.add(lesson.uses(teacher), weight=weight)
    return plan


def least_cost_of_lessons(wanted: list[tuple[list[int], int]]) -> int:
    """Match the lessons to hours by augmenting paths, the heaviest first, which is exact."""
    taken: dict[int, int] = {}

    def place(lesson: int, seen: set[int]) -> bool:
        for hour in wanted[lesson][0]:
            if hour in seen:
                continue
            seen.add(hour)
            if hour not in taken or place(taken[hour], seen):
                taken[hour] = lesson
                return True
        return False

    order = sorted(range(len(wanted)), key=lambda lesson: -wanted[lesson][1])
    return sum(wanted[lesson][1] for lesson in order if not place(lesson, set()))


def votes(count: int, seed: int) -> list[tuple[int, int, int]]:
    """Who should come before whom, and by what weight. A few weights are far above the rest."""
    draw = random.Random(seed)
    pairs = (draw.sample(pair, 2) for pair in itertools.combinations(range(count), 2))
    return [(i, j, int(10 * draw.paretovariate(1))) for i, j in pairs]


def read_ordering(path: Path) -> list[tuple[int, int, int]]:
    """A linear ordering problem, as who should come before whom, and by what weight."""
    count, *cells = map(int, path.read_text().split())
    votes = np.reshape(cells, (count, count))
    pairs = itertools.permutations(range(count), 2)
    return [(i, j, int(votes[i, j] - votes[j, i])) for i, j in pairs if votes[i, j] > votes[j, i]]


def ordering_as_plan(wishes: list[tuple[int, int, int]]) -> ts.DTP:
    plan = ts.DTP("int")
    for i, j, weight in wishes:
        plan.add(plan.point(f"p{j}") - plan.point(f"p{i}") >= 1, weight=weight)
    return plan


def ordering_as_network(wishes: list[tuple[int, int, int]]) -> ts.Network:
    net = ts.Network()
    for i, j, weight in wishes:
        net.add(f"p{i}", "before", f"p{j}", weight=weight)
    return net
