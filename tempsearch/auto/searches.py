"""What the policies know of a method: its engine, and which of our searches it may use."""

from __future__ import annotations

from typing import NamedTuple

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.errors import InputError
from _tsbase.kernels.jit import expect_size
from tempsearch.auto.parameters import TURNS
from tempsearch.auto.rounding import engine_for


class Searches(NamedTuple):
    """This has a method's engine for int64, and says whether it searches locally and learns."""

    name: str
    build: EngineFactory
    local: bool
    learning: bool
    theory: str = "auto"

    @property
    def is_published(self) -> bool:
        """Say whether it is a baseline, which gets each problem as it stands."""
        return not (self.local or self.learning)

    def prepare_for(self, flat: Flat) -> None:
        """Refuse a problem that the method cannot take, and compile at once for a large one."""
        expect_size(flat.dimension + len(flat.pairs().first))
        if self.is_published and not flat.is_written_out:
            raise InputError(
                f"method {self.name!r} takes no resources; the methods 'auto', 'local' and "
                "'learning' do"
            )
        if flat.has_long_bounds and self.is_published:
            raise InputError(
                f"the bounds would overflow the 64-bit arithmetic of method {self.name!r}, "
                "where a chain of them, scaled to be whole, must stay within 2**58; "
                "the methods 'auto', 'local' and 'learning' take bounds of any length"
            )

    def least_cost(self, flat: Flat, seed: int) -> Engine:
        self.prepare_for(flat)
        return engine_for(flat, seed, self.build)

    def proves_in(self, engine: Engine) -> bool:
        """Say whether an engine is to have the complete searches. Of several workers, one has."""
        return self.learning and (engine.is_proving_worker or not self.local)


def turn_length(portfolio: Portfolio) -> int:
    """Return the work of one turn. Turns grow with the work so far, as each costs a little."""
    return max(portfolio.work // TURNS.turn_growth, TURNS.least_turn)
