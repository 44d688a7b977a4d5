"""The method table. A new method is one engine and one row here."""

from __future__ import annotations

from _tsbase.errors import InputError, unknown
from _tsbase.model.arguments import plain_text
from tempsearch.kinds import KIND_NAMES, needs_plan
from tempsearch.running.own import AnyMethod, Method, OwnRow, as_method
from tempsearch.running.row import LISTING, SEARCHING, Option, Row

_BOTH = tuple(KIND_NAMES)
_BACKTRACKING = {
    "mrv": Option(False, "take the disjunction with the fewest disjuncts left"),
    "checks": Option("matrix", "shortest paths, or the paper's IDPC", ("matrix", "idpc")),
    "drop_implied": Option(True, "rule 1: drop what one simple constraint subsumes"),
    "drop_subsumed": Option(True, "rule 2: drop what another disjunction subsumes"),
    "drop_inconsistent": Option(True, "rule 3: drop disjuncts that the simple ones rule out"),
}
_PRUNING = {
    "subsumption": Option(True, "remove variables that the network already satisfies"),
    "semantic_branching": Option(True, "assert the negation of each disjunct that failed"),
}
_TABLE = [
    Row(
        "auto",
        "the best mix of the others, at any size",
        _BOTH,
        (*SEARCHING, *LISTING, "relax"),
        "tempsearch.auto.policy:auto",
        uses=("local", "learning"),
    ),
    Row(
        "local",
        "our tuned local search",
        _BOTH,
        (*SEARCHING, "relax"),
        "tempsearch.local.search:local",
        uses=("local",),
        is_complete=False,
    ),
    Row(
        "tsat",
        "TSAT as published: end-point ordering with constraint weighting",
        ("ia",),
        SEARCHING,
        "tempsearch.tsat.search:Tsat",
        options={
            "max_flats": Option(4, "sweeps without gain before weights rise"),
            "max_weights": Option(10, "rises before weights fall"),
            "max_flat_weights": Option(50, "rises without gain before a restart"),
            "exhaustive": Option(False, "try every position against the temporal trees (slow)"),
        },
        is_complete=False,
    ),
    Row(
        "nebel",
        "Nebel's backtracking with path consistency",
        ("ia",),
        ("solve",),
        "ia.nebel:Nebel",
        options={
            "split": Option(
                "ord-horn", "the class", ("ord-horn", "pointisable", "continuous", "basic")
            ),
            "original": Option(False, "the published search, without our improvements"),
        },
    ),
    *(
        Row(
            name,
            f"Stergiou and Koubarakis's {summary}",
            ("dtp",),
            ("solve",),
            "dtp.published.backtracking:Backtracking",
            fixed={"forward": "fc" in name, "backjump": "bj" in name},
            options=_BACKTRACKING,
        )
        for name, summary in {
            "bt": "chronological backtracking",
            "bj": "backjumping",
            "fc": "forward checking",
            "fc-bj": "forward checking with backjumping",
        }.items()
    ),
    Row(
        "maxilitis",
        "Moffitt and Pollack's branch and bound",
        ("dtp",),
        ("optimize",),
        "dtp.published.maxilitis:Maxilitis",
        options={
            "mode": Option("anytime", "lower the bound, or raise it", ("anytime", "incremental")),
            "forward_checking": Option(True, "remove disjuncts that the network rules out"),
            "backjumping": Option(True, "conflict-directed backjumping"),
            "mrv": Option(True, "with forward checking, take the fewest disjuncts left first"),
            **_PRUNING,
        },
    ),
    Row(
        "tsat-sharp",
        "TSAT#: a Boolean optimiser and Bellman-Ford in a lazy loop (needs the maxsat extra)",
        ("dtp",),
        ("optimize",),
        "dtp.published.tsat_sharp:TsatSharp",
        options={
            "backend": Option("maxsat", "RC2, or pseudo-Boolean with selectors", ("maxsat", "pb")),
            "is2": Option(True, "first relate the bounds on each pair of points"),
            "reduction": Option(True, "check only the part of a model that the clauses need"),
            "max_reason": Option(0, "keep reasons of up to this many literals; 0 keeps all"),
            "incremental": Option(True, "keep the optimiser between checks; the paper restarts it"),
        },
    ),
    Row(
        "musilitis",
        "Liffiton and others: all corrections, then all conflicts as their hitting sets",
        ("dtp",),
        LISTING,
        listing="dtp.published.musilitis:Musilitis",
        options={
            "mode": Option(
                "backtracking", "one search, or one for each size", ("backtracking", "incremental")
            ),
            **_PRUNING,
        },
    ),
    Row(
        "learning",
        "clause learning over difference constraints",
        _BOTH,
        (*SEARCHING, *LISTING, "relax"),
        "tempsearch.auto.complete:learning",
        options={
            "theory": Option(
                "auto", "a distance matrix, or linear memory", ("auto", "matrix", "sparse")
            )
        },
        uses=("learning",),
    ),
    Row(
        "z3",
        "the SMT solver Z3 (needs the peers extra)",
        _BOTH,
        (*SEARCHING, "relax"),
        "tempsearch.peers.z3:Z3",
        is_outside=True,
    ),
    Row(
        "yices",
        "the SMT solver Yices 2 (needs the peers extra)",
        _BOTH,
        ("solve",),
        "tempsearch.peers.yices:Yices",
        is_outside=True,
    ),
    Row(
        "cp-sat",
        "OR-Tools' CP-SAT (needs the peers extra)",
        _BOTH,
        (*SEARCHING, "relax"),
        "tempsearch.peers.cp_sat:CpSat",
        options={"workers": Option(1, "its threads, each with another kind of search")},
        is_outside=True,
    ),
]
METHODS = {method.name: method for method in _TABLE}


def row_of(method: AnyMethod) -> Row:
    """Return the row of that name, or a new one for a user's own method."""
    if isinstance(method, Method) or callable(method):
        return OwnRow.of(as_method(method))
    if (name := plain_text(method).lower()) not in METHODS:
        raise unknown("method", method, METHODS)
    return METHODS[name]


def find_method(given: AnyMethod, kind: str, task: str) -> Row:
    """Return the same row, or raise unless the method does this task on this kind of problem."""
    method = row_of(given)
    if task == "relax" and kind != "dtp":
        raise needs_plan(task)
    if kind not in method.kinds or task not in method.tasks:
        able = [m.name for m in _TABLE if kind in m.kinds and task in m.tasks]
        raise InputError(
            f"method {method.name!r} does not offer {task} for {KIND_NAMES[kind]}; "
            f"choose from {', '.join(able)}"
        )
    return method
