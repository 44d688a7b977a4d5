"""`.smt2`: SMT-LIB 2 for difference logic, with Z3's `assert-soft`."""

from tempsearch.formats.smtlib._commands import parse
from tempsearch.formats.smtlib._writer import render

__all__ = ["parse", "render"]
