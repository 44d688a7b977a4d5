"""Temporal reasoning by local search: interval networks and disjunctive temporal problems.

The names in `__all__`, here and in `ia` and `dtp`, are public. Every submodule is private.
"""

# ruff: noqa: E402
from _tsbase.errors import InputError, MissingExtraError
from _tsbase.errors import require_own as _require_own

_require_own("dtp", "ia")

from _tsbase.model.constraint import Constraint
from _tsbase.pickles import provide_old_module as _provide_old_module
from dtp import DTP
from ia import Network, path_consistency
from tempsearch.answers.result import Result
from tempsearch.answers.result import (
    Step as Step,  # not public, but a pickled history names it here
)
from tempsearch.comparing.comparison import Comparison
from tempsearch.comparing.runner import compare
from tempsearch.comparing.runs import Run
from tempsearch.formats import read, read_all, write
from tempsearch.formats.frames import read_table
from tempsearch.formats.jobshop import read_jobs
from tempsearch.local.search_state import SearchState
from tempsearch.plots.conflict import plot_conflict
from tempsearch.plots.history import plot_history
from tempsearch.plots.timeline import plot_timeline
from tempsearch.questions.check import check
from tempsearch.questions.closure import closure, reduction
from tempsearch.questions.explain import Explanations, conflicts, corrections
from tempsearch.questions.possible_relations import possible_relations
from tempsearch.questions.slack import slack
from tempsearch.questions.solve import optimize, relax, solve
from tempsearch.questions.solver import Solver
from tempsearch.questions.windows import windows
from tempsearch.running.own import Method

__version__ = "0.4.0"

__all__ = [
    "DTP",
    "Comparison",
    "Constraint",
    "Explanations",
    "InputError",
    "Method",
    "MissingExtraError",
    "Network",
    "Result",
    "Run",
    "SearchState",
    "Solver",
    "check",
    "closure",
    "compare",
    "conflicts",
    "corrections",
    "optimize",
    "path_consistency",
    "plot_conflict",
    "plot_history",
    "plot_timeline",
    "possible_relations",
    "read",
    "read_all",
    "read_jobs",
    "read_table",
    "reduction",
    "relax",
    "slack",
    "solve",
    "windows",
    "write",
]

_provide_old_module("tempsearch._result", Result=Result, Step=Step)
