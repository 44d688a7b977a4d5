"""`compare`: running methods side by side. Read `runner` first.

It hands `runs` to `processes` and saves them in a `journal`. A `comparison` sums them up, with
`ratios` and `charts`.
"""
