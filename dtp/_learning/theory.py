"""What the search asks of a theory. Each theory's module registers its own versions.

A theory is a named tuple with a record `now`. Its reasons are tokens: integers from 0.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import overload

from _tsbase.jit import INLINE_OPTIONS

_Function = TypeVar("_Function", bound=Callable[..., Any])


def assert_literal(theory: Any, core: Any, literal: int) -> bool:
    """Take in a true literal, and assign those that it implies, with the reason `-2 - token`.

    On a conflict, put the false clause in the core's scratch and return False.
    """
    raise NotImplementedError


def explain_token(theory: Any, core: Any, token: int) -> None:
    """Put the false literals of an implied literal's reason in the core's scratch."""
    raise NotImplementedError


def mark(theory: Any) -> int:
    """How things stand now, for `undo_to`."""
    raise NotImplementedError


def undo_to(theory: Any, marked: int) -> None:
    """Forget the literals that were taken in since a mark."""
    raise NotImplementedError


def preferred(theory: Any, literal: int) -> int:
    """The literal to decide, given the one that was last true."""
    raise NotImplementedError


def needs_care(theory: Any) -> bool:
    """Whether Python must attend to the theory before it takes in another literal."""
    raise NotImplementedError


def implements(request: Any, theory_class: type) -> Callable[[_Function], _Function]:
    """Make a function the compiled version of `request` for one class of theory."""

    def register(function: _Function) -> _Function:
        def choose(theory: Any, *_: Any) -> Any:
            return function if getattr(theory, "instance_class", None) is theory_class else None

        overload(request, jit_options=INLINE_OPTIONS, strict=False)(choose)
        return function

    return register
