"""Formulas as a shared graph in flat columns, so that neither depth nor reuse blows up.

A formula is referred to by an int, `4 * index + 2 * is_gate + negated`. An atom says that
`x - y <= bound`, or `<` if strict. The only gate is "or"; "and" is its negation over negated parts.
Point 0 is time zero. A Boolean is a point that is true when it is at least 1.
A gate in `groups` has no parts: it says that some two of its tasks overlap.
"""

from __future__ import annotations

import copy
from array import array
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array, distinct, extend, offsets, run_sums, snapshot, spans
from _tsbase.limits import MAX_BOUND
from _tsbase.model.deferred import Deferred
from _tsbase.model.exact import Exact, require_digits, simplest
from _tsbase.pickles import State

NEGATED, GATE = 1, 2
FALSE, TRUE = GATE, GATE | NEGATED  # gate 0 has no parts
OUTSIDE_LOGIC = (
    "this is outside difference logic: compare one point, or the difference of two, with a number"
)
MIRRORED = str.maketrans("<>", "><")  # an operator, once its sides have changed places
_MAX_TERMS = 16
_LARGE = 2**30
_STORED = "x y numerator denominator long_bounds strict start parts size booleans".split()
_STORED += ["groups", "relations"]
_Value = TypeVar("_Value")
Span = tuple[int, int]  # the points at which a task starts and ends


class Linear(NamedTuple):
    """A sum of (point, coefficient) terms, in order of point, and a constant.

    A date is point 0 plus a constant, so coefficients add up to 1 in a date and 0 in a duration.
    """

    terms: tuple[tuple[int, Exact], ...] = ()
    constant: Exact = 0

    @classmethod
    def of(cls, point: int) -> Linear:
        return cls(((point, 1),))

    def plus(self, other: Linear, factor: Exact = 1) -> Linear:
        """This sum plus `factor` times another."""
        constant = self.constant + factor * other.constant
        if not other.terms:
            return Linear(self.terms, constant)
        if len(self.terms) == 1 == len(other.terms) and factor:
            ((point, coefficient),) = other.terms
            mine, theirs = self.terms[0], (point, factor * coefficient)
            if mine[0] != point:
                return Linear((mine, theirs) if mine < theirs else (theirs, mine), constant)
        terms = dict(self.terms)
        for point, coefficient in other.terms:
            terms[point] = terms.get(point, 0) + factor * coefficient
        kept = tuple(sorted(term for term in terms.items() if term[1]))
        if len(kept) > _MAX_TERMS:
            raise InputError("a sum of many points is outside difference logic")
        return Linear(kept, constant)

    def dates(self) -> Exact:
        """How many dates this adds up."""
        return sum(coefficient for _, coefficient in self.terms)

    def as_difference(self) -> tuple[int, int, Exact] | None:
        """The x, y and bound for which `x - y - bound` has this sum's sign, if any."""
        terms = self.terms
        if not terms:
            return 0, 0, -self.constant
        (x, factor), (y, opposite) = terms[0], terms[1] if len(terms) > 1 else (0, -terms[0][1])
        if len(terms) > 2 or factor != -opposite:
            return None
        if factor < 0:
            x, y, factor = y, x, opposite
        return x, y, -self.constant if factor == 1 else Fraction(-self.constant) / factor


class Quantity(NamedTuple):
    """`x - y + constant`, as an objective or a window measures it."""

    x: int
    y: int
    constant: Exact = 0
    is_date: bool = False


class Atom(NamedTuple):
    """`x - y <= bound`, or `<` if strict."""

    x: int
    y: int
    bound: Exact
    strict: bool


class Reached(NamedTuple):
    """Two masks over a graph."""

    atoms: Array
    gates: Array


class FormulaGraph:
    """Atoms and gates. A gate's parts always come before it."""

    relations: Deferred[dict[int, tuple[int, int, int]]] = Deferred()

    def __init__(self) -> None:
        self.x, self.y = array("i"), array("i")
        self.numerator, self.denominator = array("q"), array("q")
        self.long_bounds: dict[int, Exact] = {}  # by atom: those that do not fit these columns
        self.strict = array("b")
        self.start = array("q", [0, 0])  # gate g's parts are parts[start[g] : start[g + 1]]
        self.parts = array("q")
        self.size = array("i", [1])  # of a gate: its atoms, were it written out in full
        self.booleans: dict[int, int] = {}  # point -> the atom that says it is true
        self.groups: dict[int, tuple[Span, ...]] = {}  # by gate
        # By formula: a party, a label and another party. That is a task's start, or minus a point.
        self.relations = {}

    def atom(self, x: int, y: int, bound: Exact, strict: bool) -> int:
        if x == y:
            return TRUE if bound > 0 or (bound == 0 and not strict) else FALSE
        if not (type(bound) is int and -MAX_BOUND <= bound <= MAX_BOUND) and _is_long(bound):
            self.long_bounds[len(self.x)], bound = bound, 0
        self.x.append(x)
        self.y.append(y)
        self.numerator.append(bound.numerator)
        self.denominator.append(bound.denominator)
        self.strict.append(strict)
        return 4 * (len(self.x) - 1)

    def redefine(self, atom: int, x: int, y: int, bound: Exact) -> None:
        """Change what an atom compares, in every formula that has it."""
        if _is_long(bound):
            self.long_bounds[atom], bound = bound, 0
        self.x[atom], self.y[atom] = x, y
        self.numerator[atom], self.denominator[atom] = bound.numerator, bound.denominator

    def extend_bounds(self, values: list[Exact], which: Array) -> None:
        """Append `values[i]` to the atoms' bounds, for each i in `which`."""
        long = np.array([_is_long(bound) for bound in values], bool)
        for i in np.flatnonzero(long[which]).tolist():
            self.long_bounds[len(self.numerator) + i] = values[which[i]]
        short = [0 if is_long else bound for bound, is_long in zip(values, long, strict=True)]
        extend(self.numerator, np.array([bound.numerator for bound in short], np.int64)[which])
        extend(self.denominator, np.array([bound.denominator for bound in short], np.int64)[which])

    def extend_atoms(
        self, x: Array, y: Array, bounds: list[Exact], which: Array, sign: str
    ) -> Array:
        """As `relate` with "<=" or ">=", for pairs of distinct points and `bounds[which]`."""
        atoms = 4 * np.arange(len(self.x), len(self.x) + len(x), dtype=np.int64)
        self.extend_bounds(bounds, which)
        for column, values in (
            (self.x, x),
            (self.y, y),
            (self.strict, np.full(len(x), sign == ">=", bool)),
        ):
            extend(column, values)
        return atoms + NEGATED * (sign == ">=")

    def extend_conjunctions(self, formulas: Array, counts: Array) -> Array:
        """As `all_of` for each of some runs of formulas, of which none is empty."""
        first, several = offsets(counts)[:-1], counts > 1
        sizes, is_gate = np.ones(len(formulas), np.int64), formulas & GATE > 0
        sizes[is_gate] = snapshot(self.size)[formulas[is_gate] >> 2]
        joined = formulas[first]
        joined[several] = 4 * (len(self.size) + np.arange(several.sum(), dtype=np.int64))
        joined[several] += GATE + NEGATED
        extend(self.start, len(self.parts) + offsets(counts[several])[1:])
        extend(self.parts, formulas[several.repeat(counts)] ^ NEGATED)
        extend(self.size, run_sums(sizes, offsets(counts))[several].clip(max=_LARGE))
        return joined

    def bounds(self) -> tuple[Array, Array]:
        """Every atom's numerator and denominator: int64, or Python's integers if any is long."""
        top, bottom = snapshot(self.numerator), snapshot(self.denominator)
        if self.long_bounds:
            top, bottom = top.astype(object), bottom.astype(object)
            for i, bound in self.long_bounds.items():
                top[i], bottom[i] = bound.numerator, bound.denominator
        return top, bottom

    def boolean(self, point: int) -> int:
        """Declare a point to be a Boolean; the formula that it is true."""
        if point not in self.booleans:
            self.booleans[point] = self.atom(0, point, -1, False)
        return self.booleans[point]

    def any_of(self, formulas: Iterable[int]) -> int:
        parts = dict.fromkeys(formulas)
        if TRUE in parts:
            return TRUE
        parts.pop(FALSE, None)
        if len(parts) <= 1:
            return next(iter(parts), FALSE)
        sizes, size = self.size, 0
        for part in parts:
            size += sizes[part >> 2] if part & GATE else 1
        self.parts.extend(parts)
        self.start.append(len(self.parts))
        sizes.append(size if size < _LARGE else _LARGE)
        return 4 * (len(sizes) - 1) + GATE

    def either(self, first: int, second: int) -> int:
        """`any_of` for two, in half the time."""
        if first == second or first | NEGATED == TRUE or second | NEGATED == TRUE:
            return self.any_of((first, second))
        sizes, parts = self.size, self.parts
        size = sizes[first >> 2] if first & GATE else 1
        size += sizes[second >> 2] if second & GATE else 1
        parts.append(first)
        parts.append(second)
        self.start.append(len(parts))
        sizes.append(size if size < _LARGE else _LARGE)
        return 4 * len(sizes) - 4 + GATE

    def both(self, first: int, second: int) -> int:
        """This is `all_of` for two formulas, in half the time."""
        return self.either(first ^ NEGATED, second ^ NEGATED) ^ NEGATED

    def no_overlap(self, tasks: tuple[Span, ...]) -> int:
        """That of any two tasks, one ends by the time that the other starts."""
        self.groups[len(self.size)] = tasks
        self.start.append(len(self.parts))
        self.size.append(min(max(len(tasks) * (len(tasks) - 1), 2), _LARGE))
        return 4 * (len(self.size) - 1) + GATE + NEGATED

    def group_of(self, formula: int) -> tuple[Span, ...]:
        """The tasks of a `no_overlap` or its negation; none for any other formula."""
        return self.groups.get(formula >> 2, ()) if formula & GATE else ()

    def all_of(self, formulas: Iterable[int]) -> int:
        return self.any_of([part ^ NEGATED for part in formulas]) ^ NEGATED

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        first, second = self.either(condition ^ NEGATED, then), self.either(condition, otherwise)
        return self.both(first, second)

    def differ(self, first: int, second: int) -> int:
        return self.choice(first, second ^ NEGATED, second)

    def compare(self, left: Linear, operator: str, right: Linear) -> int:
        """`left operator right`, which must come down to one point or the difference of two."""
        if not left.terms and right.terms:
            return self.compare(right, operator.translate(MIRRORED), left)
        if (difference := left.plus(right, -1).as_difference()) is None:
            raise InputError(OUTSIDE_LOGIC)
        x, y, bound = difference
        return self.relate(x, y, operator, bound)

    def relate(self, x: int, y: int, operator: str, bound: Exact) -> int:
        """`x - y operator bound`, for one of <=, <, >=, >, = and !=."""
        if operator in ("=", "!="):
            below, above = self.atom(x, y, bound, True), self.atom(x, y, bound, False) ^ NEGATED
            return self.either(below, above) ^ (operator == "=")
        return self.atom(x, y, bound, operator in ("<", ">=")) ^ (operator[0] == ">")

    def size_of(self, formula: int) -> int:
        return self.size[formula >> 2] if formula & GATE else 1

    def parts_of(self, formula: int) -> list[int]:
        """The disjuncts of a gate, or the conjuncts of a negated one."""
        gate, sign = formula >> 2, formula & NEGATED
        return [part ^ sign for part in self.parts[self.start[gate] : self.start[gate + 1]]]

    def with_conjuncts(self, formulas: Array) -> Array:
        """Some formulas, and then the parts of those that are conjunctions."""
        gates, start = formulas[formulas & 3 == GATE | NEGATED] >> 2, snapshot(self.start)
        parts = snapshot(self.parts)[spans(start[gates], start[gates + 1] - start[gates])]
        return np.append(formulas, parts ^ NEGATED)

    def reached_from(self, roots: Array) -> Reached:
        """What some formulas are made of. The rest of the graph was built and never added."""
        start, parts = snapshot(self.start), snapshot(self.parts)
        atoms, gates = len(self.x), len(self.size)
        # Without its sign, a formula is an even number for an atom and an odd one for a gate.
        references = np.bincount(np.append(roots, parts) >> 1, minlength=2 * max(atoms, gates))
        to_atoms, to_gates = references[0::2][:atoms], references[1::2][:gates]
        unused = np.flatnonzero(to_gates == 0)
        while len(unused):
            released = parts[spans(start[unused], start[unused + 1] - start[unused])]
            np.subtract.at(references, released >> 1, 1)
            candidates = distinct(released[released & GATE != 0] >> 2)
            unused = candidates[to_gates[candidates] == 0]
        return Reached(to_atoms > 0, to_gates > 0)

    def atom_of(self, formula: int) -> Atom:
        """The atom behind a literal, whatever the literal's sign."""
        i = formula >> 2
        bound = self.long_bounds.get(i, self.numerator[i])
        if self.denominator[i] != 1:
            bound = simplest(Fraction(bound, self.denominator[i]))
        return Atom(self.x[i], self.y[i], bound, bool(self.strict[i]))

    def stored(self) -> State:
        """The graph in a pickle."""
        return {name: getattr(self, name) for name in _STORED}

    def restore(self, state: State) -> None:
        """Start with copies of what `stored` gave."""
        for name in _STORED:
            setattr(self, name, copy.copy(state.get(name, {})))

    def copy(self) -> FormulaGraph:
        """A graph to which formulas can be added without changing this one."""
        graph = FormulaGraph()
        graph.restore(self.stored())
        return graph

    def mark(self) -> tuple[int, int]:
        """The present extent, for `truncate`."""
        return len(self.x), len(self.size)

    def truncate(self, mark: tuple[int, int]) -> None:
        """Forget all that was made since `mark`."""
        atoms, gates = mark
        for column in (self.x, self.y, self.numerator, self.denominator, self.strict):
            del column[atoms:]
        del self.parts[self.start[gates] :], self.start[gates + 1 :], self.size[gates:]
        drop_latest(self.long_bounds, lambda atom: atom >= atoms)
        drop_latest(self.booleans, lambda point: self.booleans[point] >= 4 * atoms)
        drop_latest(self.groups, lambda gate: gate >= gates)
        drop_latest(self.relations, lambda at: at >> 2 >= (gates if at & GATE else atoms))


def drop_latest(table: dict[int, _Value], is_new: Callable[[int], bool]) -> None:
    """Delete entries from the end of a table for as long as their keys are new."""
    while table and is_new(next(reversed(table))):
        table.popitem()


def _is_long(bound: Exact) -> bool:
    if abs(bound.numerator) <= MAX_BOUND and bound.denominator <= MAX_BOUND:
        return False
    require_digits(bound, "a bound")
    return True
