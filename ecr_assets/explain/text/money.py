"""From MWh and MMBtu to dollars, the members' shares and the ledger's figure."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from ecr_assets.explain.charges import HourCharge
from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.text import rates
from ecr_assets.explain.text.blocks import Blocks, Bold, by_basis, cell_table, figure, given, percent, spaced
from ecr_core.money.cents import dollars, rounded
from ecr_core.tables.results import COMPONENTS


def lines(told: HourExplanation, *, with_shares: bool = True) -> Blocks:
    """`with_shares` adds the sentences that give the delivery's share of its step."""
    if not told.costs[0].lines:
        return
    yield from rates.notes(told)
    if with_shares:
        yield from _special_lines(told)
    kinds = {source.source_id: source.kind for source in told.sources}
    if told.costs[-1].basis == "actual" and any(kinds[m.source_id] == "pumped_storage" for m in told.moves):
        yield (
            "Pumped storage's actual rate is the month's cost of its pumping, without allowances and "
            "reagents, divided by its generation. With no pumping, the estimate stands."
        )
    yield from _taxes(told)
    for charge in told.costs:
        yield from ("", f"At {charge.basis} rates:", rates.priced(charge.lines))


def members(told: HourExplanation) -> Blocks:
    if not told.costs[0].lines:
        return
    yield "A unit's cost goes to its owners, and a purchase's to the members by load ratio."
    for charge in told.costs:
        rows, whole = [], f">Source, {charge.basis} $"
        for member, group in groupby(charge.members, key=lambda share: share.member):
            for share in (own := list(group)):
                cells = {"Member": member, "Source": share.source_id, ">Share": percent(share.share)}
                rows.append(cells | {whole: figure(share.source_usd), ">Member's $": figure(share.total_usd)})
            if len(own) > 1:
                in_all = figure(sum(share.total_usd for share in own))
                rows.append({"Member": member, "Source": "  in all", ">Member's $": in_all})
        yield cell_table(rows, {"Member": "Total", ">Member's $": figure(charge.total_usd)})


def ledger(told: HourExplanation) -> Blocks:
    best, own = told.costs[-1], told.place
    precision = "The parts are before tax. The ledger keeps full precision, and is shown here to the cent."
    yield precision if best.lines else "Nothing was taken from any source, so nothing is charged."
    if best.lines and own.scheduled_mwh > 0:
        yield f"At {best.basis} rates, a scheduled MWh cost {dollars(best.ledger_usd / own.scheduled_mwh)}."
    if own.price_usd_per_mwh is not None and own.scheduled_mwh > 0:
        revenue, price = own.price_usd_per_mwh * own.scheduled_mwh, given(own.price_usd_per_mwh)
        margin = dollars(rounded(revenue) - rounded(best.ledger_usd))
        yield f"At a price of {price} $/MWh, the revenue is {dollars(revenue)} and the margin {margin}."
    if rounded(best.redispatch_usd):
        yield (
            "This is the hour's first dispatch, which also puts actual output in merit order. "
            f"That accounts for {dollars(best.redispatch_usd)} of the cost at {best.basis} rates."
        )
    if best.lines:
        yield by_basis("Part", {charge.basis: _parts(charge) for charge in told.costs}, figure)
        yield ""
    for charge in told.costs:
        differs = "" if charge.is_tied else f"NOT the {figure(charge.total_usd)} worked out here, but "
        yield Bold(f"At {charge.basis} rates, the ledger has {differs}{dollars(charge.ledger_usd)}")


def _parts(charge: HourCharge) -> dict[str, float]:
    parts: dict[str, float] = defaultdict(float)
    for line in sorted(charge.lines, key=lambda line: COMPONENTS.index(line.component)):
        parts[spaced(line.component)] += line.cost_usd
    taxes = [line.tax_usd for line in charge.lines if line.tax_rate]
    return parts | {"tax": sum(taxes)} if taxes else parts


def _special_lines(told: HourExplanation) -> Iterator[str]:
    """Where each quantity or rate comes from that is not in the table of heat or in a file."""
    sources = {source.source_id: source for source in told.sources}
    directs = {move.source_id: move for move in told.moves if move.cause == "direct"}
    for line in told.costs[0].lines:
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


def _taxes(told: HourExplanation) -> Iterator[str]:
    sources, charged = {source.source_id: source for source in told.sources}, told.costs[0].lines
    taxed = {line.source_id for line in charged if line.tax_rate}
    groups = defaultdict(list)
    for name in dict.fromkeys(line.source_id for line in charged if line.unit.endswith("mmbtu")):
        if (source := sources[name]).tax_code != "none":
            place = "" if source.tax_code == "all" else f", {source.state}"
            groups[name in taxed].append(f"{name} ({source.tax_code}{place})")
    if groups:
        yield (
            "Tax is on fuel and maintenance. It follows each unit's tax code and state"
            + (f", and the delivery is in {told.subject.state}." if told.subject.state else ".")
        )
    for is_taxed, names in sorted(groups.items(), reverse=True):
        yield f"{'Taxed' if is_taxed else 'Not taxed'}: {', '.join(names)}."
