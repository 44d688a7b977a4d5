"""Eight local searches from the literature, on the public interface, for a network or a plan.

    tempsearch compare --generate "ia -n 80 -d 59.25 -s 9.5 --planted" \
        --methods tsat,examples.methods.breakout,examples.methods.paws

They were published for SAT or for finite domains. Here a move gives one variable its cheapest
place, and a sweep that gains nothing counts as a local minimum.
"""

import itertools

import numpy as np

import tempsearch as ts


def breakout(problem, seed, step=1):
    """Morris, "The Breakout Method for Escaping from Local Minima", AAAI 1993.

    At a local minimum, what is violated counts for more.
    """
    state = ts.SearchState(problem, seed)
    while True:
        if not state.sweep():
            state.weights[state.violated] += step
        yield state


def dlm(problem, seed, flat_sweeps=1, period=10):
    """Wu and Wah, "An Efficient Global-Search Strategy in Discrete Lagrangian Methods for Solving
    Hard Satisfiability Problems", AAAI 2000.

    Multipliers rise after some flat sweeps, and all fall after every so many rises.
    """
    state = ts.SearchState(problem, seed)
    least, flats, rises = state.weights.copy(), 0, 0
    while True:
        flats = 0 if state.sweep() else flats + 1
        if flats > flat_sweeps:
            flats, rises = 0, rises + 1
            state.weights[state.violated] += 1
            if rises % period == 0:
                state.weights = np.maximum(state.weights - 1, least)
        yield state


def saps(problem, seed, scaling=1.3, kept=0.8, smoothing=0.05):
    """Hutter, Tompkins and Hoos, "Scaling and Probabilistic Smoothing: Efficient Dynamic Local
    Search for SAT", CP 2002.

    Violated weights are multiplied, and now and then all are drawn towards their mean.
    """
    state, random = ts.SearchState(problem, seed), np.random.default_rng(seed)
    least = state.weights.copy()
    factors = np.ones(len(least))
    while True:
        if not state.sweep() and len(least):
            factors[state.violated] *= scaling
            if random.random() < smoothing:
                factors = kept * factors + (1 - kept) * factors.mean()
            factors /= factors.max()  # only their ratios matter, and weights must be whole
            state.weights = np.ceil(factors * least * (2**27 // max(least.max(), 1))).astype(int)
        yield state


def paws(problem, seed, most_rises=10):
    """Thornton, Pham, Bain and Ferreira, "Additive versus Multiplicative Clause Weighting for SAT",
    AAAI 2004.

    Violated weights rise by one, and after every so many rises those that have risen fall by one.
    """
    state = ts.SearchState(problem, seed)
    least, rises = state.weights.copy(), 0
    while True:
        if not state.sweep():
            state.weights[state.violated] += 1
            if (rises := rises + 1) % most_rises == 0:
                state.weights[state.weights > least] -= 1
        yield state


def min_conflicts(problem, seed, walk=0.02):
    """Minton, Johnston, Philips and Laird, "Minimizing Conflicts: A Heuristic Repair Method for
    Constraint Satisfaction and Scheduling Problems", Artificial Intelligence 58, 1992.

    Each variable in conflict moves to a best place; or in a random walk, to any place.
    """
    state, random = ts.SearchState(problem, seed), np.random.default_rng(seed)
    while True:
        in_conflict = random.permutation(state.variables_of(state.violated))
        walkers = random.binomial(len(in_conflict), walk)
        state.move(in_conflict[:walkers], temperature=2**28)  # so hot that costs have no say
        state.move(in_conflict[walkers:])
        yield state


def annealing(problem, seed, hot=0.4, cold=0.1, sweeps=20):
    """Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing", Science 220, 1983.

    It cools geometrically, and then starts again to cool half as fast.
    """
    state = ts.SearchState(problem, seed)
    usual = np.median(state.weights) if len(state.weights) else 1
    while True:
        for share in np.geomspace(hot, cold, sweeps):
            state.sweep(temperature=share * usual)
            yield state
        while state.sweep():
            yield state
        sweeps *= 2


def tabu(problem, seed, tenure=4, sample=8):
    """Glover, "Tabu Search, Part I", ORSA Journal on Computing 1, 1989.

    Of some variables in conflict, the one whose repair gains most moves, even if that is a loss.
    It may then not move again for a few steps.
    """
    state, random = ts.SearchState(problem, seed), np.random.default_rng(seed)
    while state.sweep():
        yield state
    free_from = np.zeros(len(state.variables), int)
    for step in itertools.count():
        in_conflict = state.variables_of(state.violated)
        allowed = random.permutation(in_conflict[free_from[in_conflict] <= step])[:sample]
        if len(allowed):
            chosen = allowed[state.gains(allowed, repair=True).argmax()]
            state.move(chosen, repair=True)
            free_from[chosen] = step + 2 + random.integers(tenure)
        yield state


def iterated(problem, seed, kick=20, patience=30):
    """Lourenço, Martin and Stützle, "Iterated Local Search", Handbook of Metaheuristics, 2003.

    A local minimum is kicked by repairs at any cost, and the next one is kept if it is no worse.
    After many kicks with no gain, a hot sweep starts it afresh.
    """
    state, random = ts.SearchState(problem, seed), np.random.default_rng(seed)
    kept, least, failures = state, np.inf, 0
    while True:
        while state.sweep():
            yield state
        yield state
        weight = state.weights[state.violated].sum()
        failures = 0 if weight < least else failures + 1
        if weight <= least:
            kept, least = state, weight
        state = kept.copy()
        if failures > patience:
            state.sweep(temperature=2**28)
            least = np.inf
        state.move(random.permutation(state.variables_of(state.violated))[:kick], repair=True)
