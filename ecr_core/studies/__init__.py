"""What purchases saved and what outages cost. These study the pool's own load, and change no bill."""

from dataclasses import dataclass, replace

import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.doubts.purchases import purchase_lost_beside_a_costlier_unit
from ecr_core.exceptions import exceptions_table
from ecr_core.money.pricing import price
from ecr_core.money.rates import Rates, estimated_rates
from ecr_core.month import MonthInputs
from ecr_core.studies.outages import Outages, restore_outages
from ecr_core.studies.purchases import replace_purchases, replacing_highs
from ecr_core.studies.record import StudyRecord
from ecr_core.studies.start import Start
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout
from ecr_core.tables.declaration import conform
from ecr_core.tables.studies import OUTAGE_COSTS, PURCHASE_SAVINGS, STUDY_QUANTITIES, STUDY_TURNS


@dataclass(frozen=True, eq=False)
class Studies:
    """STUDY_TURNS, STUDY_QUANTITIES, and any warnings."""

    turns: pd.DataFrame
    quantities: pd.DataFrame
    exceptions: pd.DataFrame


def study_month(inputs: MonthInputs, final_levels: pd.DataFrame, held_back: pd.DataFrame) -> Studies:
    """Both studies, from the levels after each hour's last step. `held_back` is the regulation dispatch's.

    No statement waits for a study, so whatever goes wrong here is a warning.
    """
    if inputs.outages.empty and not (inputs.transactions["direction"] == "receipt").any():
        return no_studies()
    try:
        return _studied(inputs, final_levels, held_back)
    except Exception as error:
        return no_studies(f"they failed ({type(error).__name__}: {error}). Check the outages and their units")


def no_studies(reason: str | None = None) -> Studies:
    """Empty tables, with a warning if there is a reason to give."""
    message = f"The month has no studies of purchases and outages: {reason}. No statement depends on them."
    findings = [Finding(severity="warning", code="study_failed", message=message)] if reason else []
    return Studies(conform(STUDY_TURNS, None), conform(STUDY_QUANTITIES, None), exceptions_table(findings))


def priced_studies(studies: Studies, rates: dict[str, Rates]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """PURCHASE_SAVINGS and OUTAGE_COSTS, on each basis."""
    key, parts = list(STUDY_TURNS.key), []
    for basis, table in rates.items():
        rows = price(studies.quantities, table).astype({"study": "str", "subject_id": "str"})
        usd = rows[key].assign(
            subject_usd=rows["total_usd"] * rows["is_subject"],
            others_usd=rows["total_usd"] * ~rows["is_subject"],
        )
        turns = studies.turns.merge(usd.groupby(key, as_index=False).sum(), on=key, how="left")
        parts.append(turns.fillna({"subject_usd": 0.0, "others_usd": 0.0}).assign(basis=basis))
    both = pd.concat(parts, ignore_index=True).rename(columns={"subject_id": "source_id"})
    both["gain_usd"] = both["others_usd"] - both["subject_usd"]
    amounts = ["mwh", "valued_mwh", "subject_usd", "others_usd", "gain_usd"]
    purchases, outages = (
        conform(
            table,
            both[both["study"] == study].rename(columns=dict(zip(amounts, table.names[3:], strict=True))),
        )
        for study, table in (("purchase", PURCHASE_SAVINGS), ("outage", OUTAGE_COSTS))
    )
    return purchases.reset_index(drop=True), outages.reset_index(drop=True)


def _studied(inputs: MonthInputs, final_levels: pd.DataFrame, held_back: pd.DataFrame) -> Studies:
    layout = Layout.of(inputs)
    fleet = Fleet.of(inputs, layout)
    start, outages = Start.of(layout, fleet, final_levels), Outages.of(inputs, layout, fleet)
    high_mw = replacing_highs(fleet, outages.high_mw, layout.is_listed(held_back))
    record = StudyRecord(inputs, layout)
    for rows in fleet.batches():
        for turn in replace_purchases(fleet[rows], start[rows], high_mw[rows]):
            record.add_purchases(fleet[rows], rows.start, turn)
        for turn in restore_outages(fleet[rows], start[rows], outages[rows]):
            record.add_outages(fleet[rows], rows.start, turn, outages[rows])
    studies = Studies(record.turns(), record.quantities(), exceptions_table([]))
    savings, _ = priced_studies(studies, {"estimated": estimated_rates(inputs)})
    doubts = purchase_lost_beside_a_costlier_unit(layout, fleet, savings)
    return replace(studies, exceptions=exceptions_table([*record.findings, *doubts]))
