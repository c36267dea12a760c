"""The declarations of the fuel-clause working paper: the fuel cost of the pool's own load."""

from dataclasses import replace

from ecr_assets.warehouse.tables import MONTH
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.results import BASIS, MEMBER

_LINES = {
    "own_fuel_usd": "Account 151 fuel and oil of all own generation, pumped storage's at its 151 rate.",
    "purchase_fuel_usd": "The fuel part of all purchases.",
    "includable_usd": "The non-fuel part of economy purchases.",
    "sales_usd": "The part of those three that was allocated to outside sales.",
    "pumping_usd": "The part allocated to pumping, which comes back in pumped storage's rate.",
    "net_fuel_usd": "The first three, less sales and pumping, as in `retained_costs`; plus `market_usd`.",
    "purchase_saving_usd": "What purchases saved, by their study. It is no part of the net.",
    "outage_cost_usd": "What outages cost, by their study. The net already includes its fuel.",
}
_AMOUNTS = (
    *(Column(name, "cents", meaning) for name, meaning in _LINES.items()),
    Column("retained_mwh", "number", "Output and purchases, less the energy allocated to sales and pumping."),
    optional("usd_per_retained_mwh", "number", "The net for each MWh of that energy."),
    Column("uncosted_mwh", "number", "Output of sources that have no cost data, and so add nothing."),
    Column("market_usd", "cents", "The market's charges that are marked for it.", default=0, since=3),
)

FUEL_CLAUSE = Table(
    "fuel_clause",
    "Each member's fuel cost for the pool's own load. It supports a fuel-clause filing, and is not one.",
    ("month", "basis", "member"),
    (MONTH, BASIS, MEMBER, *_AMOUNTS),
    since=2,
)

FUEL_CLAUSE_TOTALS = replace(
    FUEL_CLAUSE,
    name="fuel_clause_totals",
    meaning="The working paper `fuel_clause`, summed for the pool.",
    key=("month", "basis"),
    columns=(
        MONTH,
        BASIS,
        *_AMOUNTS,
        optional("load_mwh", "number", "The pool's own load; blank unless every costed hour has one."),
        optional("usd_per_mwh", "number", "The net for each MWh of that load."),
    ),
)
