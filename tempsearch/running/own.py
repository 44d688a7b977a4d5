"""A user's own method: its name, its row in place of one of the table's, and its errors."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import flag, plain_text
from _tsbase.pickles import Versioned, public_in
from tempsearch.kinds import KIND_NAMES
from tempsearch.running.row import SEARCHING, Row, Settings

_OUR_FOLDERS = [Path(__file__).parents[2] / name for name in ("tempsearch", "ia", "dtp", "_tsbase")]


@public_in("tempsearch")
@dataclass(frozen=True)
class Method(Versioned):
    """A method of your own under a name, for `solve`, `optimize` and `compare`.

    A plain function will do in its place, if it makes no claims.

    Attributes:
        name: What results and tables call it.
        run: A function of `(problem, seed, **options)`. It returns a solution, or yields as it
            goes: a solution, a `SearchState`, or None to let the clock be looked at.
        complete: Whether it may also return "inconsistent", or "optimal" of its best solution.
            Such a claim cannot be checked, but `compare` reports it if another run contradicts it.
    """

    name: str
    run: Callable[..., object]
    complete: bool = False

    def __post_init__(self) -> None:
        name = plain_text(self.name).strip()
        if not (isinstance(self.name, str) and name and name.isprintable()):
            raise InputError(f"a method's name must be one line of text, not {shown(self.name)}")
        if not callable(self.run):
            raise InputError(f"method {name!r} needs a function to run, not {shown(self.run)}")
        vars(self).update(name=name, complete=flag(self.complete, "complete"))


AnyMethod = str | Method | Callable[..., object]


def as_method(given: Method | Callable[..., object]) -> Method:
    if not (isinstance(given, Method) or callable(given)):
        raise InputError(f"a method must be a name, a function or a Method, not {shown(given)}")
    return given if isinstance(given, Method) else Method(_name_of(given), given)


def _name_of(run: Callable[..., object]) -> str:
    """Name a function. A `partial` gets its options too, as on the command line."""
    if isinstance(run, functools.partial):
        options = (f":{name}={shown(value)}" for name, value in run.keywords.items())
        return _name_of(run.func) + " ".join("".join(options).split())
    return getattr(run, "__name__", type(run).__name__)


class OwnRow(Row):
    """This is the row of a user's method, whose options are whatever the function takes."""

    @classmethod
    def of(cls, method: Method) -> OwnRow:
        engine = "tempsearch.running.own_engine:OwnEngine"
        fixed = {"method": method}
        row = cls(method.name, "", (*KIND_NAMES,), SEARCHING, engine, fixed=fixed, is_outside=True)
        return dataclasses.replace(row, is_complete=method.complete)

    def settings(self, given: Mapping[str, object] | None) -> Settings:
        method = self.fixed["method"]
        options = dict(given or {})
        assert isinstance(method, Method)
        try:
            inspect.signature(method.run).bind(None, 0, **options)
        except TypeError as error:
            raise InputError(
                f"method {self.name!r} cannot be called with a problem, a seed and "
                f"{'the options ' + shown(options) if options else 'no options'}: {error}"
            ) from None
        except ValueError:
            pass  # compiled code may not tell its parameters
        return {"options": options}


def users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames of a traceback that are not our own."""
    return [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not any(map(Path(frame.filename).is_relative_to, _OUR_FOLDERS))
        and not frame.filename.startswith("<frozen")
    ]


def blamed_on(culprit: str, error: BaseException) -> InputError:
    """Turn an error in the user's code into one line with its place, as for bad input."""
    places = [(frame.filename, frame.lineno) for frame in users_frames(error)]
    if isinstance(error, SyntaxError) and error.filename:
        places = [(error.filename, error.lineno)]
    path, line = places[-1] if places else (None, None)
    return InputError(f"{culprit} raised {type(error).__name__}: {error}", path, line)
