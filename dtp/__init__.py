"""Disjunctive temporal problems, or plans: how they are stated, compiled and solved completely.

The names in `__all__` are public, and `tempsearch` solves the plans. Read `model` first, which has
plans as users state them. `clauses` compiles those to flat arrays, in which `scheduling` finds
tasks and machines. `paths` has shortest paths, `learning` clause learning, `loosening` the
searches for `relax`, and `published` the solvers of the papers.
"""

from _tsbase import pickles as _pickles
from dtp.model.expressions import Expression, Formula, all_of, any_of
from dtp.model.generators import jobshop, random_dtp
from dtp.model.graph import Linear as _Linear
from dtp.model.plan import DTP
from dtp.model.tasks import Resource, Task, no_overlap

__all__ = [
    "DTP",
    "Expression",
    "Formula",
    "Resource",
    "Task",
    "all_of",
    "any_of",
    "jobshop",
    "no_overlap",
    "random_dtp",
]

_pickles.provide_old_module("dtp._model", DTP=DTP)
_pickles.provide_old_module("dtp._graph", FormulaGraph=_pickles.OldObject, Linear=_Linear)
_pickles.provide_old_module("dtp._expressions", Expression=Expression, Formula=Formula)
