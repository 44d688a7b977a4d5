"""Disjunctive temporal problems: the model and its generators.

The names in `__all__` are public. Solve problems with `tempsearch`.
"""

from dtp._expressions import Expression, Formula
from dtp._generators import jobshop, random_dtp
from dtp._model import DTP

__all__ = ["DTP", "Expression", "Formula", "jobshop", "random_dtp"]
