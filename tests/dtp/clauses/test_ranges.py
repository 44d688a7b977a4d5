import itertools
import random

import numpy as np
from oracles import plan_of, seeds

import tempsearch as ts
from _tsbase.kernels.steps import finish
from _tsbase.model.weights import Penalties
from tempsearch.kinds import instance_of


def compiled(line):
    instance = instance_of(plan_of("x - y <= 100", line, domain="int"))
    finish(instance.flatten(Penalties(np.ones(2, np.int64))))
    return instance


def test_the_clauses_for_a_choice_of_ranges_say_the_same_and_are_few():
    for seed in seeds(60):
        draw, count = random.Random(seed), 2 + seed % 6
        ranges = [
            f"x {draw.choice(['>', '>='])} {draw.randint(0, 5)} and "
            f"{'xy'[seed % 2]} {draw.choice(['<', '<='])} {draw.randint(0, 5)}"
            for _ in range(count)
        ]
        instance = compiled(" or ".join(ranges + ["x - y > 3"] * (seed % 3 == 0)))
        assert instance.flat.points == 3 and len(instance.flat.owner) <= count + 2
        for x, y in itertools.product(range(-1, 7), repeat=2):
            holds = not ts.check(instance.problem, {"x": x, "y": y})
            assert instance.flat.holding(np.array([0, x, y]))[1] == holds


def test_ranges_of_other_differences_are_not_put_in_one_order():
    instance = compiled("0 <= x <= 1 or 4 <= y <= 5")
    assert instance.flat.holding(np.array([0, 9, 4]))[1]
    assert not instance.flat.holding(np.array([0, 4, 1]))[1]
