"""The arithmetic of an hour's position in the market."""

from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.study import StudyHourExplanation
from ecr_assets.explain.text.blocks import Blocks, cell_table, figure, given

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
