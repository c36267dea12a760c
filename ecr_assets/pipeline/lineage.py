"""What each stage keeps: its tables, and a record of what they were made from."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import ecr_core
from ecr_assets.warehouse import tables
from ecr_core.methods import Method
from ecr_core.money.statements import MONTHLY_QUANTITIES, STATEMENTS
from ecr_core.tables import results, studies
from ecr_core.tables.declaration import Table, optional
from ecr_core.tables.inputs import INPUT_TABLES

# A stage has the name of its Dagster asset, so that a message can say what to materialize.
Stage = Literal[
    "hourly_sequence", "regulation_cost", "reconstruction", "actual_cost_adjustment", "statements", "studies"
]

_SEQUENCED_FROM = (
    "transactions",
    "mho_schedules",
    "direct_allocations",
    "pumping",
    "generation",
    "native_load",
)
_RATED_FROM = ("fuel_estimated", "fuel_prices", "emission_rates", "allowance_prices")
_REGULATED_FROM = (
    *_SEQUENCED_FROM,
    *_RATED_FROM,
    "units",
    "heat_rates",
    "loss_coefficients",
    "solver",
    "edition",
)
_RECONSTRUCTED_FROM = (
    *(name for name in INPUT_TABLES if name not in ("fuel_actual", "buyers", "outages")),
    *("solver", "edition", "method", "timezone"),
)

# The stages on the way to the statements, in order, each with what it and those before it depend on.
STAGES: dict[Stage, tuple[str, ...]] = {
    "hourly_sequence": _SEQUENCED_FROM,
    "regulation_cost": _REGULATED_FROM,
    "reconstruction": _RECONSTRUCTED_FROM,
    "actual_cost_adjustment": (*_RECONSTRUCTED_FROM, "fuel_actual"),
    "statements": (*_RECONSTRUCTED_FROM, "fuel_actual", "buyers"),
}
# The studies branch off the reconstruction.
STUDIED_FROM = (*_RECONSTRUCTED_FROM, "outages")

_LAMBDAS = Table(
    "regulation_lambdas",
    "The cost of one more MWh in each hour's regulation dispatch.",
    ("hour_start_utc",),
    (results.HOUR, optional("lambda_usd_per_mwh", "number", "Blank if nothing can move.")),
)

INTERMEDIATES = {
    table.name: table
    for table in (
        *(replace(table, name=f"input_{name}") for name, table in INPUT_TABLES.items()),
        replace(tables.REVISION_INPUTS, name="input_files", columns=tables.REVISION_INPUTS.columns[2:]),
        replace(results.EXCEPTIONS, name="input_exceptions"),
        replace(tables.HOURS, columns=tables.HOURS.columns[1:]),
        results.HOURLY_SEQUENCE,
        results.MARKET_POSITIONS,
        results.REGULATION_COSTS,
        results.REGULATION_CAPS,
        _LAMBDAS,
        replace(results.EXCEPTIONS, name="regulation_exceptions"),
        results.QUANTITIES,
        MONTHLY_QUANTITIES,
        results.DISPATCH_STEPS,
        results.REDISPATCH_QUANTITIES,
        results.OUTPUT_QUANTITIES,
        results.SOURCE_SHARES,
        studies.FINAL_LEVELS,
        replace(results.EXCEPTIONS, name="reconstruction_exceptions"),
        replace(results.EXCEPTIONS, name="adjustment_exceptions"),
        tables.by_basis(results.RATES),
        tables.by_basis(results.HOURLY_RATES),
        STATEMENTS,
        replace(results.EXCEPTIONS, name="doubt_exceptions"),
        results.DOUBTED_HOURS,
        studies.STUDY_TURNS,
        studies.STUDY_QUANTITIES,
        replace(results.EXCEPTIONS, name="study_exceptions"),
    )
}


@dataclass(frozen=True)
class Loaded:
    """The record of the stored inputs. `hashes` has the content hash of each table.

    `estimate_hashes` has a second one for each table that also holds actual prices, which leaves those out.
    """

    hashes: dict[str, str]
    pool_name: str
    timezone: str
    method: Method
    edition: int
    is_partial: bool
    hours: int
    warnings: int
    was_closed: bool = False
    is_restated: bool = False
    estimate_hashes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Summary:
    """The record of a stage. `made_from` has the content hashes of its inputs, and its solver if any."""

    made_from: dict[str, str] = field(default_factory=dict)
    rows: dict[str, int] = field(default_factory=dict)
    mwh: float | None = None
    total_usd: float | None = None
    warnings: int = 0
    errors: int = 0
    status: str | None = None
    is_reused: bool = False

    @property
    def solver(self) -> str | None:
        return self.made_from.get("solver")

    @property
    def version(self) -> str:
        """The same for the same inputs, solver and engine."""
        return hashlib.sha256(json.dumps([ENGINE_HASH, self.made_from], sort_keys=True).encode()).hexdigest()


def _hash_sources() -> str:
    digest = hashlib.sha256()
    for folder in (Path(ecr_core.__file__).parent, Path(__file__).parent):
        for path in sorted(folder.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


# Intermediates are reused only by the very code that made them. A version number would miss an edit.
ENGINE_HASH = _hash_sources()
