"""From the studies' turns to rows of quantities, which are priced like any others."""

from typing import Any

import numpy as np
import pandas as pd

from ecr_core.arrays import BALANCE_MW, Floats, Ints
from ecr_core.checks.finding import Finding
from ecr_core.month import MonthInputs
from ecr_core.quantities import FixedCosts, labels, quantity_columns
from ecr_core.studies.outages import Outages
from ecr_core.studies.start import Turn
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout
from ecr_core.tables.declaration import conform
from ecr_core.tables.studies import STUDIES, STUDY_QUANTITIES, STUDY_TURNS

Columns = dict[str, Any]


class StudyRecord:
    """`first` is the place in the month of a batch's first hour."""

    def __init__(self, inputs: MonthInputs, layout: Layout) -> None:
        self.findings: list[Finding] = []
        self._layout, self._fixed = layout, FixedCosts.of(inputs, layout)
        self._turns: list[Columns] = []
        self._quantities: list[Columns] = []

    def add_purchases(self, fleet: Fleet, first: int, turn: Turn) -> None:
        paid = quantity_columns(len(turn.rows), mwh=turn.valued_mwh)
        self._fixed.purchases(first + turn.rows, turn.subject, turn.valued_mwh, into=paid)
        self._add("purchase", fleet, first, turn, paid)

    def add_outages(self, fleet: Fleet, first: int, turn: Turn, outages: Outages) -> None:
        """The MWh are left out, so that a unit's own fixed rate does not add to the one stated."""
        cells = turn.rows, turn.subject
        assigned = quantity_columns(
            len(turn.rows),
            fuel_mmbtu=turn.valued_mwh * outages.mmbtu_per_mwh[cells],
            other_usd=turn.valued_mwh * outages.stated_usd_per_mwh[cells],
        )
        self._add("outage", fleet, first, turn, assigned)

    def turns(self) -> pd.DataFrame:
        return conform(STUDY_TURNS, self._table(self._turns) if self._turns else None)

    def quantities(self) -> pd.DataFrame:
        if not self._quantities:
            return conform(STUDY_QUANTITIES, None)
        return self._table(self._quantities).assign(is_taxed=False)[STUDY_QUANTITIES.names]

    def _add(self, study: str, fleet: Fleet, first: int, turn: Turn, own: dict[str, Floats]) -> None:
        def keys(places: Ints) -> Columns:
            kind = np.full(len(places), STUDIES.index(study))
            return {"row": first + turn.rows[places], "study": kind, "subject_id": turn.subject[places]}

        each = np.arange(len(turn.rows))
        amounts = {"turn": np.full(len(each), turn.number), "mwh": turn.mwh, "valued_mwh": turn.valued_mwh}
        self._turns.append(keys(each) | amounts)
        levels = {"from_mw": turn.valued_mwh, "to_mw": np.zeros(len(each))}
        subjects = {"source_id": turn.subject, "is_subject": np.ones(len(each), dtype=bool)}
        self._quantities.append(keys(each) | subjects | levels | own)

        place, source = cells = np.nonzero(turn.upper_mw - turn.lower_mw > BALANCE_MW)
        heat = fleet.heat[turn.rows].between(turn.upper_mw, turn.lower_mw)
        levels = {"from_mw": turn.upper_mw[cells], "to_mw": turn.lower_mw[cells]}
        mwh = levels["from_mw"] - levels["to_mw"]
        moved = quantity_columns(len(place), mwh=mwh, fuel_mmbtu=heat.fuel_mmbtu[cells])
        self._fixed.purchases(first + turn.rows[place], source, mwh, into=moved)
        others = {"source_id": source, "is_subject": np.zeros(len(place), dtype=bool)}
        self._quantities.append(keys(place) | others | levels | moved)

        for fault in turn.faults:
            subject = self._layout.sources.index[turn.subject[fault.row]]
            message = (
                f"The dispatch for the {study} {subject} failed its check, so do not rely on that hour of "
                "the study. No statement depends on it. Look at the loss matrix and the heat-rate curves."
            )
            hour = self._layout.hours[first + turn.rows[fault.row]]
            self.findings.append(
                Finding(
                    severity="warning",
                    code="study_failed",
                    message=message,
                    hour_start_utc=hour,
                    source_id=subject,
                )
            )

    def _table(self, parts: list[Columns]) -> pd.DataFrame:
        order = np.concatenate([part["row"] for part in parts]).argsort(kind="stable")
        columns = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
        sources = self._layout.sources.index
        names: Columns = {"study": STUDIES, "subject_id": sources, "source_id": sources}
        named = {name: labels(columns[name], ids) for name, ids in names.items() if name in columns}
        hours = self._layout.hours[columns.pop("row")]
        return pd.DataFrame({"hour_start_utc": hours, **columns, **named}, copy=False)
