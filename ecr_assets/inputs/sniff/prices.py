"""A market's file of prices: which of its rows are the pool's, and whether it is for the other market."""

from ecr_assets.inputs.findings import OR_IGNORE, error
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_core.tables.market_inputs import PRICE_TABLES


def nodes_to_keep(evidence: Evidence, plan: Plan) -> Found | None:
    """Those of `market_nodes`. Without that table every row is read, and the rules then ask for it."""
    nodes = evidence.context.ids.get("node")
    if plan.table.name not in PRICE_TABLES or "node" not in plan.columns or not nodes:
        return None
    return Found({plan.columns["node"]: frozenset(nodes)}, Source.OTHER_FILES)


def question_market(evidence: Evidence, plan: Plan) -> None:
    """Most markets publish both kinds of price in one layout, so only a name or a title tells them apart."""
    if plan.table.name not in PRICE_TABLES:
        return
    (other,) = set(PRICE_TABLES) - {plan.table.name}
    message = f"This speaks of {other}, and the file is read as {plan.table.name}."
    misfiled = error(
        "other_market", message, f"Give the file to {other}. If it is where it belongs, {OR_IGNORE}"
    )
    for line in evidence.lines:
        if statements.prices_in(line.text) == {other}:
            evidence.ask_about_line(line, misfiled)
    for place in evidence.header.places_that("market_run"):
        cells = evidence.column(place, plan)
        evidence.log.add_cells(
            misfiled, cells, cells.where(lambda text: statements.prices_in(text) == {other})
        )
