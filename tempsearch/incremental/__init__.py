"""What a `Solver` keeps between questions. Read `kept` first.

That mends the last solution by a `repair`, of which `plans` and `networks` each have one. For
plans, `demands` turns constraints into bounds, and `learner` is the complete search. `editing`
changes the problem, `asking` has the questions, and `outcomes` makes results that stay true.
"""
