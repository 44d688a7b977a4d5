"""The contract between solvers and the driver. Read `engine` first, and then `standing`.

`flat` says what engines are given, and `portfolio` makes one engine of several.
"""
