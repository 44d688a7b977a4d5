"""Allen's interval algebra: relations, networks and random models.

The names in `__all__` are public. Solve networks with `tempsearch`.
"""

from ia._algebra import compose, converse
from ia._consistency import path_consistency
from ia._generators import planted_network, random_network
from ia._network import Network
from ia._relations import RELATIONS, relation_between, relations_in
from ia._spellings import label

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
