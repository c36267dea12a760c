"""The arithmetic of an hour's position in the market, and of the price of its trade."""

from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.rows import Row
from ecr_assets.explain.study import StudyHourExplanation
from ecr_assets.explain.text.blocks import Blocks, cell_table, figure, given
from ecr_core.tables.market_inputs import LOAD

_TERMS = {
    "  Output": "output_mwh",
    "+ Scheduled purchases": "receipts_mwh",
    "− Scheduled sales": "deliveries_mwh",
    "− Pumping": "pumping_mwh",
    "− The pool's own load": "load_mwh",
}


def position(told: HourExplanation | StudyHourExplanation) -> Blocks:
    if not (market := told.market):
        return
    name, mwh, price = market["transaction_id"], market["position_mwh"], market["price_usd_per_mwh"]
    at_price = "" if price is None else f", at {given(price)} $/MWh"
    if name is None:
        yield "The hour is in balance, so nothing is sold to the market or bought from it."
    elif mwh > 0:
        yield (
            f"The surplus is the schedule of {name}, the sale to the market{at_price}. It pays no losses, "
            f"and its entered sequence is {market['entered_sequence']:g}, one more than the hour's highest."
        )
    else:
        yield f"The shortfall is the schedule of {name}, the purchase from the market{at_price}."
    rows = [{"": title, ">MWh": figure(market[column])} for title, column in _TERMS.items()]
    yield cell_table(rows, {"": "= Position", ">MWh": figure(mwh)})
    if market.get("sources"):
        yield from _by_nodes(market)


def _by_nodes(market: Row) -> Blocks:
    mwh, part, sources = market["position_mwh"], market["day_ahead_part"], market["sources"]
    yield ""
    yield (
        f"The same sum over the day-ahead awards is {given(market['day_ahead_mwh'])} MWh. Divided by the "
        f"position, and kept between 0 and 1, that is the trade's day-ahead part: {given(part)}. So a MWh is "
        f"worth {given(part)} × its node's day-ahead price + {given(1 - part)} × the real-time price."
    )
    if mwh < 0:
        yield "A purchase is at the load's node."
    elif any(row["source_id"] == LOAD for row in sources):
        yield "Energy that no source could give up is at the load's node."
    way = 1 if mwh > 0 else -1
    rows = [
        {
            "Source": row["source_id"],
            "Node": row["node"],
            ">MWh": figure(way * row["mwh"]),
            ">Day-ahead $/MWh": figure(row["day_ahead_usd_per_mwh"]),
            ">Real time $/MWh": figure(row["real_time_usd_per_mwh"]),
            ">Worth $/MWh": figure(row["usd_per_mwh"]),
            ">$": figure(way * row["revenue_usd"]),
        }
        for row in sources
    ]
    price = market["price_usd_per_mwh"]
    total = {">MWh": abs(mwh), ">Worth $/MWh": price, ">$": abs(mwh) * price}
    yield cell_table(rows, {"Source": "The trade"} | {title: figure(value) for title, value in total.items()})
