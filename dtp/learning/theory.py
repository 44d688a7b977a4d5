"""What clause learning asks of a theory of bounds.

Each theory's module registers its own versions. A theory's reasons are tokens: integers from 0.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, Self, TypeVar

from numba.core.types import Type
from numba.extending import overload

from _tsbase.kernels.jit import INLINE_OPTIONS
from dtp.learning.core import Core

_Function = TypeVar("_Function", bound=Callable[..., object])


class Theory(Protocol):
    """A named tuple of arrays. Kernels use it through the functions below."""

    def maintained(self) -> Self:
        """The theory, once Python has done what `needs_maintenance` asked for."""


def assert_literal(theory: Theory, core: Core, literal: int) -> bool:
    """Take in a true literal, and assign those that it implies, with the reason `-2 - token`.

    On a conflict, put the false clause in the core's scratch and return False.
    """
    raise NotImplementedError


def explain_token(theory: Theory, core: Core, token: int) -> None:
    """Put the false literals of an implied literal's reason in the core's scratch."""
    raise NotImplementedError


def mark(theory: Theory) -> int:
    """How things stand now, for `undo_to`."""
    raise NotImplementedError


def undo_to(theory: Theory, marked: int) -> None:
    """Forget the literals that were taken in since a mark."""
    raise NotImplementedError


def preferred(theory: Theory, literal: int) -> int:
    """The literal to decide, given the one that was last true."""
    raise NotImplementedError


def needs_maintenance(theory: Theory) -> bool:
    """Whether Python must attend to the theory before it takes in another literal."""
    raise NotImplementedError


def implements(
    request: Callable[..., object], theory_class: type
) -> Callable[[_Function], _Function]:
    """Make a function the compiled version of `request` for one class of theory."""

    def register(function: _Function) -> _Function:
        def choose(theory: Type, *_: Type) -> _Function | None:
            return function if getattr(theory, "instance_class", None) is theory_class else None

        overload(request, jit_options=INLINE_OPTIONS, strict=False)(choose)
        return function

    return register
