"""Allen's interval algebra: networks, their random models, and the complete searches for them.

The names in `__all__` are public, and `tempsearch` solves the networks. Read `network` first, and
then `store` and `flat`. `closure` has path consistency, `nebel` backtracking, `minimal` the exact
closure, and `forced_order` the order that labels leave no choice about.
"""

# ruff: noqa: E402
from _tsbase.errors import require_own as _require_own

_require_own("dtp")

from _tsbase.allen.relations import RELATIONS, relation_between, relations_in
from _tsbase.allen.spellings import label
from _tsbase.pickles import provide_old_module as _provide_old_module
from ia.algebra import compose, converse
from ia.consistency import path_consistency
from ia.generators import planted_network, random_network
from ia.network import Network

__all__ = [
    "RELATIONS",
    "Network",
    "compose",
    "converse",
    "label",
    "path_consistency",
    "planted_network",
    "random_network",
    "relation_between",
    "relations_in",
]

_provide_old_module("ia._network", Network=Network)
