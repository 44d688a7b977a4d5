"""The method `yices`. It has no optimiser, so it only decides."""

from __future__ import annotations

from tempsearch.peers.program import SCRIPT, Program, program_for

_PROGRAM = program_for("yices", "yices-smt2")


class Yices(Program):
    def _command(self, most_seconds: int | None) -> list[str]:
        # Only without --incremental may it choose its Floyd-Warshall solvers.
        return [_PROGRAM, *[f"--timeout={most_seconds}"] * bool(most_seconds), SCRIPT]
