"""What is built on solving again and again. Read `listing` first.

That lists conflicts and corrections, with `shrinking` to make each minimal. `reduction`, `windows`
and `slack` answer the questions of those names.
"""
