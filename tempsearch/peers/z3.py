"""The method `z3`, with its optimiser where there are weights, amounts or an objective."""

from __future__ import annotations

import math
import re
from pathlib import Path

from _tsbase.engines.standing import UNBOUNDED
from _tsbase.model.exact import Exact
from tempsearch.peers.program import SCRIPT, VALUE, Program, number_in, program_for

_PROGRAM = program_for("z3", "z3")
_MODEL = "model"
_USABLE, _ANSWER_SECONDS = 0.99, 0.03  # of the time limit, and less this much
_READING_TIMES = 4  # what writing the script took, for that and for Z3 to read it
_DEFINITION = re.compile(rf"define-fun t(\d+) \(\) \w+\s+{VALUE}")
_LAST_OBJECTIVE = re.compile(r"\(\(- [\w.]+ [\w.]+\)(.*)\)\s*\)\s*$", re.DOTALL)
_EPSILON = re.compile(r"\(\*[^*]*?epsilon\)|epsilon")


class Z3(Program):
    """Its output to a pipe would come late, so it leaves better models in numbered files.

    Those are only some of its optimiser's. So that is stopped just in time to give its best.
    """

    _latest: Path | None = None
    _count = _size = 0

    def _command(self, most_seconds: int | None) -> list[str]:
        limits, spent = [f"-T:{most_seconds}"] * bool(most_seconds), self._limits.seconds
        if most_seconds and self._aim.task != "solve":
            left = _USABLE * self._limits.time_limit - _ANSWER_SECONDS - _READING_TIMES * spent
            limits += [f"-t:{math.ceil(1000 * left)}"] * (left > 0)
        return [_PROGRAM, f"opt.solution_prefix={_MODEL}", *limits, SCRIPT]

    def _closing_commands(self) -> str:
        return "(get-objectives)\n" * self._has_objective

    def _look_in(self, folder: Path) -> None:
        """The latest file may be half written, so it is read again whenever it has grown."""
        while (following := folder / f"{_MODEL}{self._count}.smt2").exists():
            if self._latest:
                self._latest.unlink()
            self._count, self._latest, self._size = self._count + 1, following, 0
        if self._latest and (size := self._latest.stat().st_size) > self._size:
            self._size, text = size, self._latest.read_text("ascii", "replace")
            self._offer_values(_DEFINITION.findall(text[: text.rfind(")\n") + 1]))

    def _conclude(self, objectives: str, cost: Exact) -> None:
        """An objective is `oo` if it has no bound, and has an `epsilon` if that is out of reach."""
        least: Exact | float = UNBOUNDED
        if (found := _LAST_OBJECTIVE.search(objectives)) and "oo" not in found[1]:
            finite = _EPSILON.sub("", found[1])
            least = number_in(finite) if re.search(r"\d", finite) else 0
        self._raise_bounds(cost, least)
