"""Rules on settling by nodes: the resources, their awards, and the prices at their nodes."""

from collections.abc import Iterator

import numpy as np

from ecr_core.checks.facts import HOUR, Facts, look_up, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.market import KWH_FACTOR
from ecr_core.checks.references import with_hints
from ecr_core.nodes import SUPPLY_KINDS, resources_of
from ecr_core.tables.market_inputs import LOAD

_NODES, _AWARDS = "market_nodes", "day_ahead_awards"
_DAY_AHEAD, _REAL_TIME = "day_ahead_prices", "real_time_prices"
_IDS = ("units.unit", "units.kind", "transactions.transaction", "transactions.balancing")
AWARD_FACTOR = 2  # an award this many times all that its resource can do is doubted
USUAL_MEDIAN_PRICE = (2, 1_000)
FEW_AWARDS = 0.01  # of the month's energy


@rule(_REAL_TIME)
def market_tables_are_used(facts: Facts) -> Iterator[Finding]:
    """The nodes and the charges may sit in the root, for the months that do have prices."""
    for table in () if facts.inputs.is_settled_by_nodes else (_AWARDS, _DAY_AHEAD, "market_statement"):
        if len(getattr(facts.inputs, table)):
            yield Finding(
                severity="warning",
                code="not_settled_by_nodes",
                table=table,
                message="The month has no real_time_prices, so it is not settled by nodes and this table is "
                "not used.",
                remedy="Add the real-time prices of the pool's nodes.",
            )


@rule("market_nodes.resource", about=_REAL_TIME)
def the_load_has_a_node(facts: Facts) -> Iterator[Finding]:
    if LOAD not in facts.inputs.market_nodes["resource"].to_numpy():
        yield Finding(
            code="load_without_node",
            table=_NODES,
            message=f"The month has real_time_prices, and market_nodes has no row for the resource {LOAD}.",
            remedy=f"Add a row for {LOAD}, with the node at which the market prices the pool's own load.",
        )


@rule(about=_REAL_TIME)
def only_the_load_is_called_so(facts: Facts) -> Iterator[Finding]:
    for table, column in (("units", "unit"), ("transactions", "transaction")):
        rows = getattr(facts.inputs, table)
        message = f"In a month that is settled by nodes, {LOAD} is the pool's own load."
        is_load = rows[column].str.casefold() == LOAD
        yield from report(only(rows, is_load), table, column, "reserved_id", message, "Choose another id.")


@rule(*_IDS, about=_REAL_TIME)
def resources_are_known(facts: Facts) -> Iterator[Finding]:
    known, awards = resources_of(facts.inputs).table.index, facts.inputs.day_ahead_awards
    for table, rows, otherwise in (
        (_NODES, facts.inputs.market_nodes, "If the pool no longer has it, remove the row."),
        (_AWARDS, awards[awards[HOUR].isin(facts.hours)], "Leave virtual bids out: they are no energy."),
    ):
        yield from report(
            with_hints(rows[rows["resource"].notna() & ~rows["resource"].isin(known)], "resource", known),
            table,
            "resource",
            "unknown_name",
            "There is no such resource. A resource is a unit, a transaction that is not balancing, "
            f"pumping:<unit> or {LOAD}.",
            f"{{hint}}Use the id that units or transactions has. {otherwise}",
            by=["resource"],
        )


@rule("transactions.balancing", about=_REAL_TIME)
def the_market_requests_nothing(facts: Facts) -> Iterator[Finding]:
    for table in ("direct_allocations", "spinning_requests"):
        rows = getattr(facts.inputs, table)
        yield from report(
            only(rows, rows["transaction"].isin(facts.balancing["transaction"])),
            table,
            "transaction",
            "request_for_the_market",
            "{transaction} is the sale to the market, which is settled by nodes and takes only the surplus.",
            "Remove the row. What the market pays for keeping a unit on goes in market_statement.",
            by=["transaction"],
        )


@rule(*_IDS, _NODES, _AWARDS, _DAY_AHEAD, _REAL_TIME, "generation.hour_start_utc", about=_REAL_TIME)
def nodes_have_prices(facts: Facts) -> Iterator[Finding]:
    """A node is in use if it is the load's, or if a resource there has energy or an award in the month."""
    market = resources_of(facts.inputs)
    table = market.table.reset_index(names="resource")
    is_in_use = (market.mwh + market.award_mwh).any(axis=0) | (table["resource"] == LOAD).to_numpy()
    is_in_use &= table["node"].notna().to_numpy()
    is_in_use[is_in_use] = ~table["node"][is_in_use].duplicated(keep="last")
    for name, prices, is_needed, which in (
        (_REAL_TIME, market.real_time_price, np.ones(len(market.hours), dtype=bool), "of the month"),
        (_DAY_AHEAD, market.day_ahead_price, market.award_mwh.sum(axis=1) > 0, "that have awards"),
    ):
        lacks = np.isnan(prices) & is_needed[:, None] & is_in_use
        if not lacks.any():
            continue
        rows = table.assign(hours=lacks.sum(axis=0), all=is_needed.sum())
        rows[HOUR] = market.hours[lacks.argmax(axis=0)]
        yield from report(
            rows[rows["hours"] > 0],
            name,
            None,
            "missing_price",
            f"{{node}}, the node of {{resource}}, has no price in {{hours}} of the {{all}} hours {which}, "
            "of which this is the first.",
            "Add its prices. If it has none at all, check that market_nodes spells it as the market does.",
            by=["node"],
            lacking=True,
        )


@rule(*_IDS, _AWARDS, "generation.mwh", "mho_schedules.mwh", "native_load.mwh", about=_REAL_TIME)
def awards_are_in_mwh(facts: Facts) -> Iterator[Finding]:
    """A resource's size is its normal high or its most energy in an hour; with neither, the largest one's."""
    market, rows = resources_of(facts.inputs), facts.inputs.day_ahead_awards
    high_mw = facts.units["normal_high_mw"].reindex(market.table.index)
    size = np.fmax(market.mwh.max(axis=0, initial=0), high_mw)
    has_high = high_mw.notna() | (size.index == LOAD)
    rows = rows.assign(size=look_up(size.where(size > 0, size.max()).round(3), rows["resource"]))
    # A contract or a wind farm may have been cut to almost nothing, and still hold a large award.
    is_sure = rows["resource"].isin(size.index[has_high]) | (rows["mwh"] > size.max())
    times = (rows["mwh"] / rows["size"]).where(rows[HOUR].isin(facts.hours) & (rows["size"] > 0))
    is_kwh = (times > KWH_FACTOR) & is_sure
    message = "The award is {mwh} MWh, and the size of {resource} is {size} MW."
    remedy = "Give the awards in MWh: divide kWh by 1,000, or put (kWh) in the header."
    yield from report(only(rows, is_kwh), _AWARDS, "mwh", "award_not_in_mwh", message, remedy)
    yield from report(
        only(rows, (times > AWARD_FACTOR) & ~is_kwh),
        _AWARDS,
        "mwh",
        "award_too_large",
        f"{message} The difference is settled at the real-time price.",
        "Check that it is one hour's MWh, for this resource alone.",
        by=["resource"],
        severity="warning",
    )


@rule(*_IDS, _AWARDS, about=_REAL_TIME)
def both_sides_have_awards(facts: Facts) -> Iterator[Finding]:
    """Without one side, the day-ahead position is the whole of the other."""
    market = resources_of(facts.inputs)
    if not market.award_mwh.any() and facts.inputs.day_ahead_prices.empty:
        return
    kinds = market.table["kind"]
    sides = {"units and receipts": kinds.isin(SUPPLY_KINDS).to_numpy(), "load": (kinds == LOAD).to_numpy()}
    for side, its in sides.items():
        awarded, actual = market.award_mwh[:, its].sum(), market.mwh[:, its].sum()
        if awarded < FEW_AWARDS * actual:
            yield Finding(
                severity="warning",
                code="few_awards",
                table=_AWARDS,
                message=f"The awards of the {side} come to {awarded:,.0f} MWh, against {actual:,.0f} actual, "
                "so that energy is settled at real-time prices.",
                remedy="If it was traded the day before, add its awards, in MWh.",
            )


@rule(_DAY_AHEAD, _REAL_TIME, about=_REAL_TIME)
def prices_are_in_dollars_per_mwh(facts: Facts) -> Iterator[Finding]:
    """One hour's price may be almost anything, so this goes by each node's middle one."""
    for table in (_DAY_AHEAD, _REAL_TIME):
        rows, (least, most) = getattr(facts.inputs, table), USUAL_MEDIAN_PRICE
        middle = rows["usd_per_mwh"].abs().groupby(rows["node"].to_numpy()).transform("median")
        yield from report(
            only(rows.assign(middle=middle.to_numpy()), ~middle.between(least, most).to_numpy()),
            table,
            "usd_per_mwh",
            "implausible_prices",
            f"The middle price at {{node}} is {{middle}} dollars per MWh; {least} to {most:,} is usual.",
            "Check that these are whole prices, and not a part such as congestion, cents or a rate per kWh.",
            severity="warning",
        )


@rule(_NODES, _DAY_AHEAD, _REAL_TIME, about=_REAL_TIME)
def the_two_markets_differ(facts: Facts) -> Iterator[Finding]:
    market = resources_of(facts.inputs)
    has_both = ~np.isnan(market.day_ahead_price + market.real_time_price)
    day_ahead, real_time = market.day_ahead_price[has_both], market.real_time_price[has_both]
    if has_both.any(axis=1).sum() >= 24 and (day_ahead == real_time).all():
        yield Finding(
            severity="warning",
            code="same_prices",
            table=_DAY_AHEAD,
            message="Every day-ahead price is the same as the real-time one.",
            remedy="Check that one file is not a copy of the other.",
        )
