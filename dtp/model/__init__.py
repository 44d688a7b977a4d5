"""Plans as users state them. Read `plan` first, which has `DTP`, and then `store` and `graph`.

`expressions` and `tasks` have the operators that users write, and `drafts` lets a solver share
them. `syntax` reads formulas, `bulk` many at once, and `printing` writes them. `task_formulas`,
`resources`, `makespan`, `objectives` and `dates` each add their part to a store. `evaluation`,
`usage` and `widening` judge a solution for the checker.
"""
