"""Families with the structure of real plans, as SMT-LIB scripts without `check-sat`."""

import itertools
import random
import tempfile
from pathlib import Path

import tempsearch as ts


def _script(points, booleans, assertions):
    lines = ["(set-logic QF_IDL)"]
    lines += [f"(declare-fun {name} () Int)" for name in points]
    lines += [f"(declare-fun {name} () Bool)" for name in booleans]
    return "\n".join(lines + [f"(assert {body})" for body in assertions]) + "\n"


def _lag(later, earlier, least):
    return f"(>= (- {later} {earlier}) {least if least >= 0 else f'(- {-least})'})"


def guarded_tour(points, seed):
    """Choose a tour; each chosen step orders its two ends. It is consistent."""
    rng = random.Random(seed)
    tour = [0, *rng.sample(range(1, points), points - 1)]
    steps = set(zip(tour, tour[1:] + tour[:1], strict=True))
    while len(steps) < 4 * points:
        steps.add(tuple(rng.sample(range(points), 2)))
    names = {step: f"s{step[0]}_{step[1]}" for step in sorted(steps)}
    assertions = []
    for point, side in itertools.product(range(points), (0, 1)):
        group = [name for step, name in names.items() if step[side] == point]
        assertions.append(f"(or false {' '.join(group)})")
        assertions += [f"(not (and {p} {q}))" for p, q in itertools.combinations(group, 2)]
    assertions += [
        f"(=> {name} {_lag(f't{b}', f't{a}', 1)})" for (a, b), name in names.items() if b
    ]
    return _script([f"t{i}" for i in range(points)], names.values(), assertions)


def diamonds(count):
    """Two routes through each of `count` stages, and a way back. It is inconsistent."""

    def route(via, i):
        return f"(and {_lag(f'{via}{i}', f'x{i}', 0)} {_lag(f'x{i + 1}', f'{via}{i}', 0)})"

    stages = [f"(or {route('u', i)} {route('v', i)})" for i in range(count)]
    points = [f"{letter}{i}" for letter in "xuv" for i in range(count + 1)]
    return _script(points, [], [*stages, _lag("x0", f"x{count}", 1)])


def one_machine(tasks, seed):
    """Tasks with time windows that fill one machine exactly. It is consistent."""
    rng, now, jobs = random.Random(seed), 0, []
    for _ in range(tasks):
        length = rng.randint(3, 20)
        jobs.append((max(0, now - rng.randint(0, 60)), length, now + length + rng.randint(0, 60)))
        now += length
    assertions = []
    for i, (release, length, due) in enumerate(jobs):
        assertions += [_lag(f"s{i}", "zero", release), _lag("zero", f"s{i}", length - due)]
        assertions += [
            f"(or {_lag(f's{j}', f's{i}', length)} {_lag(f's{i}', f's{j}', jobs[j][1])})"
            for j in range(i + 1, min(tasks, i + 45))
            if jobs[j][0] < due
        ]
    return _script(["zero"] + [f"s{i}" for i in range(tasks)], [], assertions)


def script_of(plan: ts.DTP) -> str:
    with tempfile.TemporaryDirectory() as folder:
        ts.write(plan, Path(folder, "plan.smt2"))
        return Path(folder, "plan.smt2").read_text().replace("(check-sat)", "")
