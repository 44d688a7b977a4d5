"""An aim of a few lines, which makes the heaviest violated constraint as light as can be.

Its engine asks any method to satisfy all that weighs as much as the worst violation so far.
"""

import numpy as np
from oracles import network_formulas, satisfiable, twin_plan, untidy_network

from _tsbase.engines.portfolio import Portfolio
from tempsearch.aims import AIMS
from tempsearch.aims.least_cost import LeastCost
from tempsearch.running.budget import Budget
from tempsearch.running.driver import search


class LeastWorst(LeastCost):
    name = "least worst"

    def flatten(self):
        return self.instance.flatten(self.penalties, simplify=False)  # that would keep only totals

    def score(self, decoded):
        checked = super().score(decoded)
        if not checked.penalty:
            return checked
        worst = int(self.penalties.of[checked.violated].max())
        return checked._replace(penalty=worst, cost=self.weight_of(worst))

    def engine(self, seed):
        return Portfolio(seed, self._descend)

    def _descend(self, portfolio):
        flat, standing = self.instance.flat, portfolio.standing
        while True:
            is_heavy = flat.penalty >= (standing.cost or np.inf)
            part, places = flat.part(np.flatnonzero(is_heavy | (flat.penalty == 0)))
            search = self.searches.least_cost(part.all_hard(), portfolio.new_seed())
            found = yield from search.to_the_end(portfolio)
            if found.cost is None:
                break
            values = self.instance.encode({})
            values[places] = found.solution()
            standing.offer(self.check(values).penalty, values)
            yield len(flat.penalty)
        if found.infeasible and standing.cost:
            standing.raise_bound(standing.cost)
        elif found.infeasible:
            standing.refute(found.method)


def test_the_added_aim_agrees_with_z3(monkeypatch):
    monkeypatch.setitem(AIMS, "least worst", LeastWorst)
    costs = set()
    for seed in range(20):
        net = untidy_network(seed, intervals=4, constraints=8, weighted=True)
        plan, formulas = twin_plan(seed, points=3, constraints=8)
        for problem, given, own in ((net, *network_formulas(net)), (plan, [], formulas)):
            pairs = list(zip(problem.constraints, own, strict=True))
            levels = sorted({0, *(c.weight for c in problem.constraints if not c.hard)})
            kept = {most: [f for c, f in pairs if c.hard or c.weight > most] for most in levels}
            least = next((most for most in levels if satisfiable(given + kept[most])), None)
            result = search("least worst", problem, "auto", Budget(10, None))
            assert result.cost == least and result.status in str(result)
            assert result.status == ("inconsistent" if least is None else "optimal")
            costs.add(least)
    assert len(costs) > 3 and None in costs
