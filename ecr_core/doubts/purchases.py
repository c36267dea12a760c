"""A purchase that the study says lost money, in hours when a more expensive unit was running.

The study starts and stops no unit, so it prices the replacement at the margin of those that ran. A pool that
was running a turbine would more likely have started another.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.doubts.doubt import ALWAYS_USD, LEAST_SHARE, LEAST_USD
from ecr_core.money.cents import HALF_A_CENT, dollars
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout

PURCHASE_DOUBT = "purchase_loss_in_doubt"


def purchase_lost_beside_a_costlier_unit(
    layout: Layout, fleet: Fleet, savings: pd.DataFrame
) -> Iterator[Finding]:
    """`savings` is PURCHASE_SAVINGS at estimated rates. At stake is the loss in those hours."""
    losses = savings[savings["saving_usd"] <= -HALF_A_CENT]
    if losses.empty:
        return
    average = fleet.average_usd_per_mwh(fleet.actual_mw) * fleet.is_thermal
    row = layout.rows(losses)
    losses = losses.assign(
        unit=layout.sources.index[average.argmax(axis=1)[row]],
        unit_usd_per_mwh=average.max(axis=1)[row],
        paid_usd_per_mwh=losses["cost_usd"] / losses["valued_mwh"],
    )
    paid_usd = savings["cost_usd"].abs().groupby(savings["source_id"]).sum()
    doubted = losses[losses["unit_usd_per_mwh"] > losses["paid_usd_per_mwh"]]
    for purchase, hours in doubted.groupby("source_id"):
        lost_usd = -float(hours["saving_usd"].sum())
        if lost_usd < np.clip(LEAST_SHARE * paid_usd[str(purchase)], LEAST_USD, ALWAYS_USD):
            continue
        worst = hours.iloc[int(hours["saving_usd"].argmin())]
        when, which = (f"{len(hours):,} hours", "the worst") if len(hours) > 1 else ("an hour", "that hour")
        yield Finding(
            severity="warning",
            code=PURCHASE_DOUBT,
            message=f"The study says that {purchase} lost {dollars(lost_usd)} at estimated rates, in {when} "
            f"when a unit that cost more was running. In {which} it cost "
            f"{dollars(worst['paid_usd_per_mwh'])} a MWh and was valued at "
            f"{dollars(worst['avoided_usd'] / worst['valued_mwh'])}, while {worst['unit']} ran at an average "
            f"of {dollars(worst['unit_usd_per_mwh'])}. The study starts no unit, so it may be too low.",
            remedy="Before you call the purchase a loss, compare it with the unit that would have been "
            "started. No bill depends on this.",
            hour_start_utc=worst["hour_start_utc"],
            source_id=str(purchase),
            at_stake_usd=round(lost_usd, 2),
        )
