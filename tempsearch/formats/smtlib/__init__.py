"""`.smt2`: SMT-LIB 2 for difference logic, with Z3's `assert-soft`. Read `commands` first.

`queries` splits a script into its problems, `sexpr` reads brackets and `terms` gives them meaning.
"""

from tempsearch.formats.smtlib.commands import parse
from tempsearch.formats.smtlib.writer import render

__all__ = ["parse", "render"]
