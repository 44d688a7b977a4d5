"""What a problem means, in SMT-LIB that none of our code has written."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Mapping
from fractions import Fraction

import z3

from .problems import Bound, Link, Problem, Use

_ALLEN = {  # of the interval from a to b, to that from c to d; either may be an instant
    "b": "(< {b} {c})",
    "m": "(and (< {a} {b}) (= {b} {c}) (< {c} {d}))",
    "o": "(< {a} {c} {b} {d})",
    "s": "(and (= {a} {c}) (< {b} {d}))",
    "d": "(and (< {c} {a}) (< {b} {d}))",
    "f": "(and (< {c} {a}) (= {b} {d}))",
    "eq": "(and (= {a} {c}) (= {b} {d}))",
}
_LIMIT = 20_000  # milliseconds for one question


class UndecidedError(Exception):
    """One side ran out of time, so the case shows nothing."""


def term(number: int | Fraction) -> str:
    size = abs(Fraction(number))
    text = str(size) if size.denominator == 1 else f"(/ {size.numerator}.0 {size.denominator}.0)"
    return f"(- {text})" if number < 0 else text


def link_text(link: Link) -> str:
    def relation(name: str) -> str:
        x, y = (link.second, link.first) if name.endswith("i") else (link.first, link.second)
        ends = {"a": f"{x}.start", "b": f"{x}.end", "c": f"{y}.start", "d": f"{y}.end"}
        return _ALLEN[name.removesuffix("i")].format(**ends)

    return f"(or false {' '.join(map(relation, link.relations))})"


def _bound_text(bound: Bound | Use, amount: str) -> str:
    if isinstance(bound, Use):
        return f"(not |{bound.name}|)" if bound.is_denied else f"|{bound.name}|"
    left, right = f"(- {symbol(bound.x)} {bound.y or 0})", term(bound.number)
    if bound.sign in ("=", "!="):
        join, signs = ("and", ("<=", ">=")) if bound.sign == "=" else ("or", ("<", ">"))
        return f"({join} {' '.join(_bound_text(bound._replace(sign=s), amount) for s in signs)})"
    return f"({bound.sign} {left} ({'+' if '<' in bound.sign else '-'} {right} {amount}))"


def _task_formulas(problem: Problem) -> dict[str, str]:
    """By name. The extra tasks are in no other's way, so they say nothing."""
    said = {
        f"extra{i}.{each}": "true" for i in range(problem.extras) for each in ("length", "place")
    }
    for i, (low, high) in enumerate(problem.lengths):
        said[f"t{i}.length"] = f"(<= {term(low)} (- t{i}.end t{i}.start) {term(high)})"
    for i, group in enumerate(problem.groups):
        pairs = itertools.combinations(group, 2)
        apart = (f"(or (<= t{a}.end t{b}.start) (<= t{b}.end t{a}.start))" for a, b in pairs)
        said[f"g{i}"] = f"(and {' '.join(apart)})"
    uses, tasks = _uses_in(problem), range(len(problem.lengths))
    for r, capacity in enumerate(problem.capacities):
        held = "(ite (and |{0.name}| (<= t{0.task}.start {1}) (< {1} t{0.task}.end)) {0.amount} 0)"
        loads = (
            " ".join(held.format(use, f"t{i}.start") for use in uses if use.resource == r)
            for i in tasks
        )
        said[f"r{r}"] = f"(and {' '.join(f'(<= (+ 0 0 {load}) {capacity})' for load in loads)})"
    if problem.has_makespan:
        own = (" ".join(f"|{use.name}|" for use in uses if use.task == i) for i in tasks)
        kept = [f"(or false {each or 'true'})" for each in own]
        within = " ".join(f"(=> {kept[i]} (<= t{i}.end the.makespan))" for i in tasks)
        reached = " ".join(f"(and {kept[i]} (= t{i}.end the.makespan))" for i in tasks)
        none = f"(and (not (or {' '.join(kept)})) (= the.makespan 0))"
        said["makespan"] = f"(and {within} (or {reached} {none}))"
    return said


def _uses_in(problem: Problem) -> list[Use]:
    return sorted(
        {each._replace(is_denied=False) for each in problem.parts() if isinstance(each, Use)}
    )


def symbol(point: str) -> str:
    """The makespan's constraint has the point's name."""
    return "the.makespan" if point == "makespan" else point


@functools.cache
def _context() -> z3.Context:
    return z3.Context()


class Oracle:
    """Constraint i is the Boolean `ki`, and widened by the number `wi` it is `vi`."""

    def __init__(self, problem: Problem, widened: bool = False) -> None:
        self.names = [f"k{i}" for i in range(len(problem.constraints))]
        self.weights = dict(zip(self.names, (c.weight for c in problem.constraints), strict=True))
        self.weights |= dict.fromkeys(of_tasks := _task_formulas(problem))
        self.names += of_tasks
        self.hard = [name for name, weight in self.weights.items() if weight is None]
        sort, points, lines = "Real" if problem.domain == "real" else "Int", set(), []
        for i, (says, _) in enumerate(problem.constraints):
            if isinstance(says, Link):
                for name in (says.first, says.second):
                    sign = "=" if name in problem.instants else "<"
                    lines += [f"(assert ({sign} {name}.start {name}.end))"]
                    points |= {f"{name}.start", f"{name}.end"}
                lines.append(f"(define-fun k{i} () Bool {link_text(says)})")
                continue
            for letter, amount in [("k", "0"), *[("v", f"w{i}")] * widened]:
                parts = (" ".join(_bound_text(each, amount) for each in part) for part in says)
                formula = " ".join(f"(and true {part})" for part in parts)
                lines.append(f"(define-fun {letter}{i} () Bool (or false {formula}))")
                points |= {amount} - {"0"}
        points |= {f"t{i}.{end}" for i in range(len(problem.lengths)) for end in ("start", "end")}
        bounds = (each for each in problem.parts() if isinstance(each, Bound))
        points |= {symbol(point) for bound in bounds for point in bound[:2] if point}
        points |= {symbol("makespan")} if problem.has_makespan else set()
        lines[:0] = (f"(declare-const |{use.name}| Bool)" for use in _uses_in(problem))
        lines += [f"(define-fun {name} () Bool {formula})" for name, formula in of_tasks.items()]
        self._ask("(reset)", f"(set-option :timeout {_LIMIT})")
        self._ask(*(f"(declare-const {point} {sort})" for point in sorted(points)), *lines)

    @staticmethod
    def _ask(*commands: str) -> str:
        return z3.Z3_eval_smtlib2_string(_context().ref(), "\n".join(commands)).strip()

    def can_hold(self, *formulas: str | Iterable[str]) -> bool:
        text = " ".join(each if isinstance(each, str) else " ".join(each) for each in formulas)
        answer = self._ask("(push)", f"(assert (and true {text}))", "(check-sat)", "(pop)")
        if answer == "unknown":
            raise UndecidedError
        return {"sat": True, "unsat": False}[answer]

    def cost(self) -> str:
        soft = (f"(ite {name} 0 {weight})" for name, weight in self.weights.items() if weight)
        return f"(+ 0 0 {' '.join(soft)})"

    @staticmethod
    def at(solution: Mapping[str, object]) -> list[str]:
        """Formulas that fix each point at its time."""
        times = {}
        for name, value in solution.items():
            if name.startswith("extra"):
                continue
            ends = (f"{name}.start", f"{name}.end")
            times |= (
                dict(zip(ends, value, strict=True)) if isinstance(value, tuple) else {name: value}
            )
        values = (
            str(time).lower() if isinstance(time, bool) else term(time) for time in times.values()
        )
        return [
            f"(= |{symbol(point)}| {value})" for point, value in zip(times, values, strict=True)
        ]
