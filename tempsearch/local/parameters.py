"""The tuned numbers of `local`. They decide how good an answer is in a given time, not its truth.

Each class names the benchmark that a change to it must be measured with, as a script in
experiments/benchmarks and its sections. Work is in the units of `Engine.work`, and a sweep is the
work of moving every variable once. Kernels read these as constants.
"""

from __future__ import annotations

from typing import NamedTuple


class Shares(NamedTuple):
    """Shares of the work, beside those in the table. Set by optimize.py consistent medium."""

    weighting_with_hard: float = 0.3  # at least, if some are hard, as in a shop with late jobs
    converging: float = 20  # for the search for cost 0, while it is converging
    idle: float = 0.02  # for that, in any other case
    shop: float = 2  # at least, on a shop, where few late jobs can still be far from none
    near_to_none: float = 60  # beside the searches that are made for shops, while few are late
    far_from_none: float = 0.5
    trial_each: int = 3000  # work for each point, before which few count as late
    few_late: int = 3  # mean penalties; up to this cost, a shop may yet meet every deadline
    first_turn: int = 5000  # work, while satisfying
    turn_growth: int = 8  # a later turn adds the work so far, divided by this
    turn: int = 50_000  # work, while optimising
    turn_each: int = 20  # and for each constraint


class Joining(NamedTuple):
    """When a search joins the others. Set by the benchmarks that the table names."""

    polishing_each: int = 500  # work by annealing, for each constraint: about its first cycle
    after_a_layout_each: int = 600  # work by constraint weighting, for each label
    growth_after: int = 3_000_000  # work by constraint weighting
    growth_each: int = 1  # and this much more for each literal
    ejection_each: int = 40  # work by tabu search, for each literal
    clauses_each: int = 3000  # work for each point, before the searches for plain clauses
    literals_each_use: int = 4  # in disjunctions; with more, those lead until there is a solution


class Convergence(NamedTuple):
    """When the search for cost 0 counts as converging. Set by optimize.py consistent."""

    fall: float = 0.5  # the factor by which the violated constraints must fall
    patience: float = 1.5  # within this many times the work at the last such fall
    grace_each: int = 10  # and this much more for each constraint
    few: int = 100  # with less than one constraint in so many violated, these two apply instead
    late_fall: float = 0.8
    late_patience: float = 4
    near: int = 3  # violated constraints, up to which it may yet satisfy everything
    near_one_in: int = 2000  # and one more for so many constraints


class CoolingCycles(NamedTuple):
    """Annealing's cycles from hot to cold. Set by optimize.py small medium large networks."""

    first_sweeps: int = 12
    most_sweeps: int = 20_000  # on a small problem, many cycles of this length beat a longer one
    least_growth: int = 3  # from one cycle to the next
    growth: int = 8  # the same, in planning cycles that end with the limit
    usable: float = 0.97  # of the work left
    stages: int = 60  # temperatures in a cycle, at least
    least_stage: int = 5000  # work
    warm_start: float = 0.7  # how far into its first cycle a given solution starts
    quench_from: float = 0.96  # how far into a cycle the temperature drops, to freeze
    quench: float = 0.4  # by this factor
    # Uneven weights; set by weighted.py ordering.
    uneven: float = 0.75  # of the weights' root mean square counts as their mean, if that is more
    telling: float = 0.7  # of the mean violated weight; lighter ones decide little
    light_from: float = 0.85  # how far into a cycle the temperature turns to them
    # Short cycles, for recombination; set by documents.py labels bounds long_documents.
    short_sweeps: int = 4
    short_stages: int = 8
    short_cold: float = 0.25  # of the usual lowest temperature, as the quench is too brief


class IntervalWeighting(NamedTuple):
    """Satisfying a network. Set by networks.py paper_set beyond_peers shapes, scale.py growth."""

    unit: int = 4  # a constraint starts at this weight, and rises by half of it at a time
    raises_per_decay: int = 5  # at one interval, on average
    kept_quarters: int = 3  # of a weight's rise, at each decay
    stall_fall: float = 0.8  # a start that was found is found anew if the violated fail to fall so
    stall_patience: int = 6  # within this many times the work at their last such fall
    # Dropping all weights, when optimising; set by real_networks.py wrong_labels, optimize.py.
    forgetting_each: int = 40  # work for each constraint, between two times
    fast_fall: float = 0.8  # of the best cost in that time, at which they are kept
    patience: float = 1.5  # times the work at the last gain; then the time doubles


class Hubs(NamedTuple):
    """Variables with very many constraints. Set by large.py hubs."""

    times_mean: int = 3  # a hub has this many times the mean number of constraints
    more: int = 20  # and this many more
    ruling_times: int = 2  # that degree, as the mean over the constraints, makes a hierarchy
    free_turns: int = 2  # times that degree, up to which an interval takes every turn
    most_literals: int = 2000  # up to which a point takes every turn
    rise_one_in: int = 2  # a label's rise is repeated for so many of its hub's further constraints
    rise_waiting: int = 40  # and for one more of them, for so many intervals in the queue


class IntervalAnnealing(NamedTuple):
    """Optimising a network. Set by optimize.py networks."""

    unit: int = 16  # the weight of the cheapest constraint
    sampled_arcs: int = 20_000  # from which the weights of pairs are taken
    hot: float = 0.4  # of the mean weight of a pair
    cold: float = 0.11  # of the lower quartile
    cluster_odds: int = 8  # one move in so many is followed by a move of tied end points
    sweep_each_interval: int = 30  # work
    sweep_each_arc: int = 10


class Recombining(NamedTuple):
    """Joining stretches of two solutions. Set by documents.py labels bounds long_documents."""

    every_sweeps: float = 0.5  # while it pays
    idle_one_in: int = 50  # of the work so far: the gap between two tries while it does not
    patience: float = 10  # times the work at its last gain, for which it counts as paying


class IntervalMoves(NamedTuple):
    """Moving one interval, or tied end points. Set by networks.py degree shapes."""

    free_scans: int = 12  # rows of the grid that one move may scan at will
    earned_scans: int = 16  # and about as many more, spread evenly over the sweep
    cluster_ends: int = 4096  # a cluster stops growing when it has this many neighbouring ends
    respace_moves: int = 2000  # between two respacings, as crowded end points sort slowly
    respace_moves_each: int = 20  # and for each interval


class Sharing(NamedTuple):
    """Several workers on one search over intervals. Set by scale.py two_workers."""

    least_intervals: int = 5000  # below this, each worker has a search of its own
    apart: int = 20  # intervals for each neighbour that the workers have between them, at least
    patience_each: int = 500  # looks at other workers' claims, for each neighbour
    least_dealt: int = 64  # queued intervals for each worker; fewer are left to one
    least_move_work: int = 100
    longer_steps: int = 4  # times one worker's, as the workers must meet after each


class FirstOrder(NamedTuple):
    """Choosing a start. Set by documents.py long_documents, and real_networks.py shapes."""

    sampled_labels: int = 1000
    least_long: int = 200  # intervals; a smaller network sorts itself
    densest_long: int = 16  # so does one with a constraint for every so many ordered pairs
    surely_long: int = 1000  # a smaller one may be a document that does not seem long
    narrow_share: float = 0.3  # if so many soft labels force some order, any network is laid out
    deciding_share: float = 0.99  # if so many do, and agree, that order is start enough


class Ticks(NamedTuple):
    """Drawing end points from a few ticks. Set by real_networks.py coarse."""

    least_intervals: int = 100
    sampled_labels: int = 1000
    least_bits: float = 5.5  # that the labels tell of each interval; with less, most orders do
    most_shown: int = 40  # ticks, by the share of ties; a draw takes time in their square
    spare: float = 1.15  # times those, and one more, to start with
    temperature: float = 0.3  # of the usual weight
    sweeps: int = 5  # in a round
    fall: float = 0.9  # the factor by which the violated must fall
    patience: float = 1.2  # within this many times the rounds at the last such fall
    grace: int = 3  # and this many more
    few_violated: float = 0.001  # a share that is left to constraint weighting
    empty: float = 0.02  # of the mean number of end points at a tick
    troubled_times: float = 1.5  # the median of the violated for each interval at a tick
    troubled_more: float = 0.1  # and this much more, from which a tick is split
    least_crowd: int = 20  # intervals that are added to a tick's, so that a few count for little
    most_splits: int = 8
    usable: float = 0.5  # of the work left, when optimising


class Locality(NamedTuple):
    """Telling a long problem from a random one. Set by real_networks.py long shapes."""

    variables_each_ball: int = 2000
    most_balls: int = 4
    ball_one_in: int = 4  # variables: about one link is followed for so many
    most_links: int = 15_000  # and no more than this
    most_rings: int = 7  # at most 7, as they are bits of a byte
    times_chance: float = 1.2  # the cycles that a random graph would have; a long problem has more
    deviations: float = 4  # standard ones, on top of that


class Layout(NamedTuple):
    """The rough timeline of a long network. Set by real_networks.py long shapes.

    Times are in intervals, and the length of a border is the mean size of its two stretches.
    """

    averagings: int = 6  # of the random coordinates
    tree_links: float = 1.6  # for each member: a stretch's own links that count for nothing
    inside_times: float = 2.0  # it is whole if the rest are this many times those to any other
    inside_one_in: int = 6  # and one in so many of all its links
    seam_one_in: int = 5  # of the links of the widest border of one of its stretches, at least
    noise_squares: float = 2.0  # the mean square of evidence, up to which it may be mere noise
    least_evidence: float = 1.5  # standard deviations, for a seam to take its own direction
    turning: float = 12.0  # the logarithm of the odds against a turn
    seam_weight: int = 10  # beside 1 for each label that rules out an order
    slack: float = 0.75  # lengths by which a border without a direction may be overruled
    evenings: int = 80  # sweeps that move jumps away from junctions
    least_gap: float = 0.3  # lengths to which they may squeeze a seam
    giving: float = 0.5  # lengths of strain, beyond which a seam within a strand pulls no harder
    smoothings: int = 8  # sweeps over the intervals
    short_smoothing: int = 10**6  # links that further sweeps may visit, in a short network
    surest: int = 500  # the most by which one relation can seem likelier than another
    near: float = 4.0  # lengths, up to which a link counts in them
    near_seams: float = 1.5  # or this many times the jump at a seam
    most_pull: float = 0.7  # of its stretch's size: how far one link can move an interval
    lead: float = 0.2  # of that: how far ahead an interval should be that surely is ahead


class Polishing(NamedTuple):
    """Pushes for networks with narrow labels. Set by documents.py bounds long_documents."""

    widest_label: int = 4  # mean relations in a label
    most_constraints: int = 200_000  # as clauses they take several times the memory
    spacing: int = 4  # between ranks, so that single points have room to move


class PointWeighting(NamedTuple):
    """Satisfying a DTP. Set by optimize.py consistent job_shops."""

    unit: int = 8  # a clause starts at this weight, and rises by half of it at a time
    greedy: float = 0.01  # a temperature at which only the cheapest times are drawn
    raises_per_decay: int = 200  # and one more for each clause
    kept_thirds: int = 2  # of a weight's rise, at each decay
    tied_one_in: int = 10  # with more points than this tied, pushes get half of the work
    few_violated: int = 8  # otherwise their share falls as the violated pass multiples of this


class PointAnnealing(NamedTuple):
    """Optimising a DTP. Set by optimize.py small medium large."""

    unit: int = 16  # the weight of the cheapest constraint
    hot: float = 0.62  # of the mean weight
    cold: float = 0.1  # of the lower quartile
    good_start: float = 0.25  # of the soft clauses; a start that violates fewer is kept cool
    sweep_each_point: int = 20  # work
    sweep_each_view: int = 2


class Growing(NamedTuple):
    """Placing a plan's points one at a time. Set by large.py plans variants noisy."""

    least_points: int = 200  # a smaller plan sorts itself
    least_end_points: int = 2000  # the same for a network, which has a layout
    most_labels: int = 1_000_000  # of a network; each takes about 1 kB as clauses
    least_tested: int = 30_000  # literals; with fewer, the quick test for length cannot tell
    sampled_links: int = 1000
    least_spans: int = 20  # a long plan has this many times the points that a usual link spans
    horizon_one_in: int = 10  # points; a bound that more of them share is a horizon
    hard_times: int = 8  # a hard clause starts at this many times the heaviest soft one's weight
    few_upper_bounds: float = 0.1  # a share of the bounds; with fewer, points can be far apart
    room_to_insert: int = 64  # so they are placed this many times further, to leave room between
    least_reach: int = 50  # work that a push is allowed
    reach_one_in: int = 10  # and one more for so much spent on mending this point
    patience: int = 40_000  # work in mending, before it steps back
    patience_one_in: int = 30  # and one more for so much since it last got further
    least_step_back: int = 10  # points
    stuck_after: int = 5_000_000  # work with no advance
    stuck_one_in: int = 4  # and one more for so much work in all
    soft_patience: int = 1_000_000  # work with no advance, before soft clauses are given up
    wasted_each: int = 30  # work for each end of a literal so far, that may be lost in that way
    warm: float = 0.15  # the temperature, as a share of the median weight
    warm_points: int = 40  # the latest, which are annealed
    most_warm_moves: int = 40  # after each point
    move_work: int = 10  # and one more for each of the point's literals
    usable: float = 0.3  # of the work left


class Slots(NamedTuple):
    """Searching timetables. Set by weighted.py celar timetables."""

    slotted_one_in: int = 4  # points must have slots
    most_values: int = 200  # of one variable
    most_gaps: int = 8  # that two points may have between them, to count as tied
    most_cells: int = 30_000_000  # in all the constraints' tables, at 8 bytes each
    unit: int = 16  # the weight of the penalty 1, if there is room
    hard_times: int = 8  # a hard clause weighs at most this many times the heaviest soft one
    tries: int = 8  # to find a variable that costs something, and for each member of a part
    chains_one_in: int = 15  # of the work goes to rounds of chains
    chain_work: int = 30_000  # after which the search for one chain is given up
    smallest_cluster: int = 3  # variables
    largest_cluster: int = 90
    cluster_hot: float = 2.0  # of the heaviest weight
    cluster_sweeps: float = 1.3  # in which the temperature falls by a factor of e
    whole_hot: float = 0.7
    first_whole_sweeps: float = 3.0
    whole_growth: int = 5  # in those sweeps, from one annealing of the whole to the next
    usable: float = 0.3  # of the work left, that one may take
    pause_if_it_pays: int = 1  # times its work then goes to small parts
    pause_if_not: int = 12
    cold: float = 0.2  # of the lightest weight
    hope: float = 4.0  # temperatures for each variable; a part that is worse by more is given up
    leeway: float = 0.1  # lightest weights, on average, by which a part may leave the best behind


class Rankings(NamedTuple):
    """Annealing over one order of all the items. Set by weighted.py ordering."""

    least_items: int = 12  # with fewer, any search is quick
    most_items: int = 2000
    sparsest: int = 12  # cells of the matrix for each constraint
    least_share: float = 0.95  # of the constraints must be orders
    unit: int = 16  # the weight of the cheapest constraint
    hot: float = 1.05  # of the mean weight
    cold: float = 0.1  # of the lower quartile


class Pushes(NamedTuple):
    """Making a bound true by pushing points along. Set by optimize.py job_shops."""

    least_work: int = 1500  # that a push is allowed
    most_work: int = 2_000_000  # as a push cannot be interrupted
    blur: float = 0.3  # random share added to weights, in choosing the lightest clause of a cycle


class Choices(NamedTuple):
    """Annealing over disjuncts, for `relax`. Set by plans.py lateness."""

    first_round_each: int = 1000  # work, for each literal
    least_round: int = 200_000  # work
    round_growth: float = 2.0
    first_rate: float = 0.2  # of the moves that cost more, those taken at the start of a round
    last_rate: float = 0.01
    adaptation: float = 0.05  # the most by which one move changes the temperature
    any_one_in: int = 10  # moves that may change a literal with no flow
    exact_one_in: int = 10  # of the work goes to evaluating the best choice exactly
    exact_literals: int = 2000  # up to which shared amounts are evaluated exactly too
    turn: int = 50_000  # work


class Ejecting(NamedTuple):
    """Annealing by ejection. Set by crowded.py."""

    hot: float = 0.25  # of the mean penalty
    cold: float = 0.06  # of the lower quartile
    sweep_each_point: int = 60  # work
    tries: int = 4  # times in a new window, of which the least crowded is taken
    displaced_one_in: int = 8  # moves begin with a point that is in no cheapest window
    push_percent: int = 40  # of the moves, in which what is ejected is pushed aside if it can be
    longest_chain: int = 32  # points that one move may eject
    hot_by_amount: float = 1.5  # for `relax`, where both are also times the usual gap
    cold_by_amount: float = 0.03
    furthest: int = 6  # such gaps, by which one of its moves takes a point
    bound_one_in: int = 16  # of them takes it to one of its soft bounds instead
    least_timeline: int = 60  # tasks; a smaller machine has its pairs listed instead
    most_pairs: int = 2_000_000  # if there are no more than so many
    reach: int = 4  # cells of a timeline, to either side of a time
    loose_one_in: int = 5  # places are left as they were drawn, for a point with other clauses
    nudge_one_in: int = 8  # of the usual gap; so is any that is no further than this
    competitors_a_unit: int = 5  # of work
    most_tests: int = 200_000_000  # of two windows, in listing the competitors
    most_competitors: int = 10_000_000  # at 24 bytes each
    least_pairs: int = 3  # of tasks in a soft constraint, for it to be tried as a hard machine
    windows_one_in: int = 4  # points must have a latest time, for it to help in satisfying
    weighted_temperature: float = 0.15  # there, where each window costs 1 to miss at first
    raise_each: int = 300  # work between two rises in cost, for each point that misses one
    least_raise: int = 3000


class DroppingTrials(NamedTuple):
    """Giving up deadlines of a shop. Set by crowded.py late_orders."""

    temperature: float = 0.3  # of the mean penalty
    first_patience: int = 30  # tabu moves with no gain, before a first try at a wish ends
    patience: int = 25  # the same at least, in later ones
    patience_tail: float = 0.5  # it is divided by a uniform number to this power
    near_miss: float = 0.8  # of the mean length: the lateness up to which clause learning is asked
    conflicts: int = 500  # that it is allowed
    closer_share: float = 0.5  # of the work, at most
    most_clauses: int = 20_000  # beyond which it is too slow
    as_late: float = 0.6  # of the trials begin with every task as late as it can be
    tenure: int = 7  # as for `TabuMoves`
    turn_each: int = 30  # work for each point, between two looks at the patience
    other_tasks: float = 0.3  # how much a task counts as in the way if it is on no late path
    luck: float = 0.35  # the power of the random factor in choosing what to give up
    offer_one_in: int = 10  # of the work goes to checking better schedules
    most_failures: int = 10  # of those in a row that are no better once all clauses count


class TabuMoves(NamedTuple):
    """Tabu search over a shop's orders. Set by structured.py job_shops deadlines."""

    least_tenure: int = 5  # moves for which undoing one is forbidden, and up to as many more
    most_tenure: int = 12  # each turn draws one from this range
    patience: int = 150_000  # moves with no gain, before it goes back to its best
    patience_growth: int = 4  # each time that this brings nothing
    most_patience: int = 10**8
    furthest: int = 12  # positions by which a task may move
    most_failures: int = 3  # schedules in a row that break what the shop leaves out


class LatenessMoves(NamedTuple):
    """Annealing over a shop's orders. Set by plans.py lateness."""

    first_temperature: float = 0.3  # of the mean length of a task
    adaptation: float = 0.02  # the most by which one move changes the temperature
    further_one_in: int = 2  # the odds that a task moves by one more position
    longest_walk: int = 60  # tasks, back from a late point
    first_rate: float = 0.4  # of the moves that cost more, those taken at the start of a round
    last_rate: float = 0.04
    first_round_each: int = 100_000  # work, for each task
    usable: float = 0.95  # of the work left
    hard: float = 3.0  # a hard deadline costs this many times all the soft ones
    most_failures: int = 10  # better orders in a row that are no better once all clauses count


TABU, LATENESS, EJECTION, DROPPING = TabuMoves(), LatenessMoves(), Ejecting(), DroppingTrials()
SHARES, CONVERGENCE, COOLING, POLISHING = Shares(), Convergence(), CoolingCycles(), Polishing()
JOINING, HUBS, GROWTH, SLOTS = Joining(), Hubs(), Growing(), Slots()
INTERVAL_WEIGHTING, INTERVAL_ANNEALING = IntervalWeighting(), IntervalAnnealing()
INTERVAL_MOVES, SHARING, FIRST_ORDER, CHOICES = IntervalMoves(), Sharing(), FirstOrder(), Choices()
RANKING = Rankings()
RECOMBINING, LOCALITY, LAYOUT, TICKS = Recombining(), Locality(), Layout(), Ticks()
POINT_WEIGHTING, POINT_ANNEALING, PUSHES = PointWeighting(), PointAnnealing(), Pushes()
