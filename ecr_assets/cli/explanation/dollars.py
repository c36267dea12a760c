"""From MWh and MMBtu to dollars, the members' shares and the ledger's figure."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import click

from ecr_assets.cli.explanation.text import given, percent, say, spaced, table, worked
from ecr_assets.cli.output import dollars, money
from ecr_assets.reports.cents import rounded
from ecr_assets.reports.explain import HourExplanation
from ecr_assets.reports.explain.costs import Costs, Line
from ecr_core.tables.results import COMPONENTS

_UNITS = {
    "fuel_mmbtu": "MMBtu",
    "oil_mmbtu": "MMBtu oil",
    "mwh": "MWh",
    "gallons": "gallons",
    "startup": "start-up",
}
_RATES = {
    ("fuel_151_usd", "fuel_152_usd", "maintenance_usd"): "fuel is 151 + 152 + maintenance",
    ("oil_151_usd", "oil_152_usd", "oil_maintenance_usd"): "oil is 151 + 152 + maintenance",
    ("fuel_151_usd", "fuel_152_usd"): "fixed-rate energy is 151 + 152",
    ("purchase_fuel_usd", "includable_usd", "other_usd"): "a purchase is fuel + includable + other",
    ("fuel_151_usd", "oil_151_usd", "other_usd"): "a start-up is fuel + oil + other",
    ("oil_151_usd",): "a minimum credit is the price of oil",
}


def print_lines(told: HourExplanation) -> None:
    lines = told.costs[0].lines
    say(f"In the rates, {'; '.join(dict.fromkeys(_RATES[tuple(line.rates)] for line in lines))}.")
    for sentence in (*_special_lines(told), *_taxes(told)):
        say(sentence)
    for costs in told.costs:
        click.echo(f"\nAt {costs.basis} rates:")
        _print_priced(costs)


def print_members(told: HourExplanation) -> None:
    say("A unit's cost goes to its owners, and a purchase's to the members by load ratio.")
    rows = []
    on_each_basis = zip(*(costs.members for costs in told.costs), strict=True)
    for member, group in groupby(on_each_basis, key=lambda shares: shares[0].member):
        own = list(group)
        for shares in own:
            amounts = [worked(usd) for share in shares for usd in (share.source_usd, share.total_usd)]
            rows.append([member, shares[0].source_id, percent(shares[0].share), *amounts])
        if len(own) > 1:
            sums = [sum(share.total_usd for share in basis) for basis in zip(*own, strict=True)]
            rows.append([member, "  in all", "", *(cell for usd in sums for cell in ("", worked(usd)))])
    headers = [name for costs in told.costs for name in (f">Source, {costs.basis} $", ">Member's $")]
    total = [cell for costs in told.costs for cell in ("", worked(costs.total_usd))]
    table(["Member", "Source", ">Share", *headers], rows, ["Total", "", "", *total])


def print_ledger(told: HourExplanation) -> None:
    best, name = told.costs[-1], told.subject.transaction_id
    [own] = [place for place in told.order if place.transaction_id == name]
    precision = "The parts are before tax. The ledger keeps full precision, and is shown here to the cent."
    say(precision if best.lines else "Nothing was taken from any source, so nothing is charged.")
    if best.lines and own.scheduled_mwh > 0:
        unit_cost = dollars(best.ledger_usd / own.scheduled_mwh)
        say(f"At {best.basis} rates, each scheduled MWh cost {unit_cost}.")
    if own.price_usd_per_mwh is not None and own.scheduled_mwh > 0:
        revenue, price = own.price_usd_per_mwh * own.scheduled_mwh, given(own.price_usd_per_mwh)
        margin = dollars(rounded(revenue) - rounded(best.ledger_usd))
        say(f"At a price of {price} $/MWh, the revenue is {dollars(revenue)} and the margin {margin}.")
    if money(best.redispatch_usd) != money(0):
        say(
            "This is the hour's first dispatch, which also puts actual output in merit order.",
            f"That accounts for {dollars(best.redispatch_usd)} of the cost at {best.basis} rates.",
        )
    used = {line.component for line in best.lines}
    rows = [
        [spaced(part), *(worked(_sum(costs, part)) for costs in told.costs)]
        for part in COMPONENTS
        if part in used
    ]
    if any(line.tax_rate for line in best.lines):
        rows.append(["tax", *(worked(sum(line.tax_usd for line in costs.lines)) for costs in told.costs)])
    if rows:
        total = ["Total", *(worked(costs.total_usd) for costs in told.costs)]
        table(["Part", *(f">{costs.basis.capitalize()} $" for costs in told.costs)], rows, total)
        click.echo()
    for costs in told.costs:
        differs = f"NOT the {worked(costs.total_usd)} worked out here, but " * (not costs.is_tied)
        figure = dollars(costs.ledger_usd)
        click.secho(f"At {costs.basis} rates, the ledger has {differs}{figure}", bold=True)


def _sum(costs: Costs, component: str) -> float:
    return sum(line.cost_usd for line in costs.lines if line.component == component)


def _print_priced(costs: Costs) -> None:
    """The last three columns are left out where there is no tax."""
    headers = ["Part", "Source", ">Quantity", "", ">× Rates, $", ">= Cost $", ">Tax", ">Tax $", ">Total $"]
    cost, tax = (sum(getattr(line, name) for line in costs.lines) for name in ("cost_usd", "tax_usd"))
    total = ["Total", *[""] * 4, worked(cost), "", worked(tax), worked(costs.total_usd)]
    width = len(headers) - 3 * (not any(line.tax_rate for line in costs.lines))
    table(headers[:width], [_row(line)[:width] for line in costs.lines], total[:width])


def _row(line: Line) -> list[str]:
    quantity = given(line.quantity) if line.unit == "startup" else worked(line.quantity)
    rates = " + ".join(given(rate, 7) for rate in line.rates.values())
    tax = (percent(line.tax_rate), worked(line.tax_usd)) if line.tax_rate else ("", "")
    what = spaced(line.component), line.source_id, quantity, _UNITS[line.unit]
    return [*what, rates, worked(line.cost_usd), *tax, worked(line.total_usd)]


def _special_lines(told: HourExplanation) -> Iterator[str]:
    """Where each quantity or rate comes from that is not in the table of heat or in a file."""
    sources = {source.source_id: source for source in told.sources}
    directs = {taking.source_id: taking for taking in told.takings if taking.cause == "direct"}
    lines = told.costs[0].lines
    for line in lines:
        name, source = line.source_id, sources[line.source_id]
        if line.component == "startup":
            direct, low = directs[name], source.entered_normal_low_mw
            part = f"min(1, basic {given(direct.from_mw, 4)} / normal low {given(low, 4)} MW)" if low else "1"
            yield f"{name} started in this hour. The delivery bears {part} × {percent(direct.share)} of that."
        if line.component == "minimum_credit":
            gallons = given(-line.quantity / told.step.share, 4)
            yield (
                f"{name} went below its oil point of {given(source.entered_oil_point_mw, 4)} MW, which earns "
                f"a minimum credit of {gallons} gallons × {percent(told.step.share)}."
            )
    if len(told.costs) > 1 and any(sources[line.source_id].kind == "pumped_storage" for line in lines):
        yield "Pumped storage's actual rate is the month's cost of its pumping, if any, / its generation."


def _taxes(told: HourExplanation) -> Iterator[str]:
    sources, lines = {source.source_id: source for source in told.sources}, told.costs[0].lines
    taxed = {line.source_id: line.tax_rate > 0 for line in lines if line.unit.endswith("mmbtu")}
    groups = defaultdict(list)
    for name, is_taxed in taxed.items():
        if (source := sources[name]).tax_code != "none":
            place = "" if source.tax_code == "all" else f", {source.state}"
            groups[is_taxed].append(f"{name} ({source.tax_code}{place})")
    if groups:
        yield (
            "Tax is on fuel and maintenance. It follows each unit's tax code and state"
            + (f", and the delivery is in {told.subject.state}." if told.subject.state else ".")
        )
    for is_taxed, names in sorted(groups.items(), reverse=True):
        yield f"{'Taxed' if is_taxed else 'Not taxed'}: {', '.join(names)}."
