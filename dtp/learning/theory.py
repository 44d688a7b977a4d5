"""What clause learning asks of a theory of bounds.

Each theory's module registers its own versions. A theory's reasons are tokens: integers from 0.
"""

from __future__ import annotations

from typing import Protocol, Self

from _tsbase.kernels.jit import by_class
from dtp.learning.core import Core

# The cache of compiled kernels reads these lines, as no import leads to those modules.
# versions in dtp.learning.bounded
# versions in dtp.learning.dense
# versions in dtp.learning.sparse
# versions in dtp.loosening.theory


class Theory(Protocol):
    """A theory is a named tuple of arrays. Kernels use it through the functions below."""

    def maintained(self) -> Self:
        """Return the theory, once Python has done what `needs_maintenance` asked for."""


@by_class
def assert_literal(theory: Theory, core: Core, literal: int) -> bool:
    """Take in a true literal, and assign those that it implies, with the reason `-2 - token`.

    On a conflict, put the false clause in the core's scratch and return False.
    """
    raise NotImplementedError


@by_class
def explain_token(theory: Theory, core: Core, token: int) -> None:
    """Put the false literals of an implied literal's reason in the core's scratch."""
    raise NotImplementedError


@by_class
def mark(theory: Theory) -> int:
    """Return a mark of how things stand now, for `undo_to`."""
    raise NotImplementedError


@by_class
def undo_to(theory: Theory, marked: int) -> None:
    """Forget the literals that were taken in since a mark."""
    raise NotImplementedError


@by_class
def preferred(theory: Theory, literal: int) -> int:
    """Return the literal to decide, given the one that was last true."""
    raise NotImplementedError


@by_class
def needs_maintenance(theory: Theory) -> bool:
    """Say whether Python must attend to the theory before it takes in another literal."""
    raise NotImplementedError
