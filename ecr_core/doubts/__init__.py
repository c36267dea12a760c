"""The rules on a costed month, which doubt any figure that makes no sense.

A rule is given the month's charges on each basis, with the best first, and yields its doubts.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ecr_core.doubts import cost_per_mwh, curves, lows, redispatch, solvers, storage
from ecr_core.doubts.charges import PricedMonth, QuantityRows
from ecr_core.doubts.costed import CostedMonth
from ecr_core.doubts.doubt import Doubt
from ecr_core.exceptions import exceptions_table
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import DOUBTED_HOURS

RULES: tuple[Callable[[Sequence[PricedMonth]], Iterable[Doubt]], ...] = (
    redispatch.much_of_a_cost_is_redispatch,
    cost_per_mwh.cost_is_outside_its_sources,
    lows.expensive_unit_is_left_with_the_pool,
    storage.storage_rate_is_far_from_its_estimate,
    curves.heat_is_impossibly_low,
    curves.heat_is_implausibly_high,
    curves.jumps_are_part_of_a_sale,
    solvers.dispatch_may_be_a_local_optimum,
    solvers.manual_solver_is_far_from_exact,
)


class MonthDoubts(NamedTuple):
    """The warnings as rows of EXCEPTIONS, with the most dollars first, and their DOUBTED_HOURS."""

    exceptions: pd.DataFrame
    hours: pd.DataFrame


def doubt_month(costed: CostedMonth) -> MonthDoubts:
    """A doubt that holds on both bases is given once, on the better."""
    rows = QuantityRows.of(costed, costed.quantities)
    bases = [PricedMonth(costed, basis, rows) for basis in reversed(costed.rates)]
    found: dict[tuple[str, int | None, str | None], Doubt] = {}
    for doubt in (doubt for rule in RULES for doubt in rule(bases)):
        found.setdefault((doubt.code, doubt.delivery, doubt.source_id), doubt)

    exceptions = exceptions_table(doubt.finding() for doubt in found.values())
    hours = pd.concat([doubt.hours() for doubt in found.values()], ignore_index=True) if found else None
    return MonthDoubts(
        exceptions.sort_values("at_stake_usd", ascending=False, kind="stable", ignore_index=True),
        conform(DOUBTED_HOURS, hours),
    )
