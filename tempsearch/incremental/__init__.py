"""What a `Solver` keeps between questions. Read `kept.py` first.

It mends the last solution by a `Repair`, of which `plans.py` and `networks.py` each have one. For
plans, `demands.py` turns constraints into bounds, and `learner.py` is the complete search.
`outcomes.py` makes results that stay true while the solver moves on.
"""
