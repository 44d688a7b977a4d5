"""All that differs between what a search may be for. Read `aim` first.

There is a module and a row for each: `satisfy`, `least_cost`, `objective` and `relax`.
"""

from tempsearch.aims.aim import Aim
from tempsearch.aims.least_cost import LeastCost
from tempsearch.aims.objective import Objective
from tempsearch.aims.relax import Relax
from tempsearch.aims.satisfy import Satisfy

AIMS: dict[str, type[Aim]] = {aim.name: aim for aim in (Satisfy, LeastCost, Objective, Relax)}
