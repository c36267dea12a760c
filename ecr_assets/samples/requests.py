"""What the synthetic pool's buyers ask for by name: a source's own energy, or a unit to be kept on."""

import numpy as np
import pandas as pd

from ecr_assets.samples import contracts, fleet
from ecr_assets.samples.hours import WEEKDAYS, Calendar

SPINNING_DAYS = (1, 3)


def direct_allocations(usual_sale_mwh: float, calendar: Calendar) -> pd.DataFrame:
    amount = int(np.ceil(min(0.4 * usual_sale_mwh, 150)))
    daytime = calendar.during(9, 20, WEEKDAYS)
    entries: list[tuple[str, str, np.ndarray, str, int | None, int | None]] = [
        (contracts.FIRM, fleet.NUCLEAR, calendar.during(1, 24), "amount", amount, None),
        (contracts.SHARERS[0], fleet.JOINTLY_OWNED, daytime, "amount", 2 * amount, 40),
        (contracts.SHARERS[1], fleet.JOINTLY_OWNED, daytime, "amount", 2 * amount, 35),
        (contracts.RESALE, contracts.PURCHASES[2], daytime, "total", None, 50),
    ]
    for weekday, (name, _, _) in enumerate(contracts.STANDBY_SALES):
        entries.append((name, fleet.STANDBY, calendar.during(7, 20, [weekday]), "normal_low", None, None))
    spans = [
        calendar.spans(when).assign(
            transaction=name, source=source, basis=basis, amount_mwh=mwh, percent=percent
        )
        for name, source, when, basis, mwh, percent in entries
    ]
    return _ids_first(pd.concat(spans), "transaction", "source")


def spinning_requests(usual_sale_mwh: float, calendar: Calendar) -> pd.DataFrame:
    """On one day the spinning energy is the schedule; on the other it is stated."""
    spans = [
        calendar.spans(calendar.during(15, 19, [weekday])).assign(
            transaction=contracts.SPINNING, unit=fleet.SPINNER, mwh=mwh
        )
        for weekday, mwh in zip(SPINNING_DAYS, (np.nan, np.ceil(usual_sale_mwh / 2)), strict=True)
    ]
    return _ids_first(pd.concat(spans), "transaction", "unit")


def _ids_first(frame: pd.DataFrame, *ids: str) -> pd.DataFrame:
    return frame[[*ids, *frame.columns.drop(list(ids))]].sort_values(["from_date", *ids])
