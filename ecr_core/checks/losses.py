"""Rules on the loss matrix and the sources' axes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.references import unknown_names

_TABLE = "loss_coefficients"
_BASE_MW = 100
_ROUNDING = 0.005  # how far below zero an eigenvalue may be, as a part of the largest
MIRROR_FACTOR = 8
_PLAUSIBLE_LOSS_SHARE = (0.0005, 0.15)
_PER_UNIT = (
    "Check that the coefficients are per unit on 100 MW. From a formula in MW, multiply the matrix by 100, "
    "leave B0 as it is, and divide B00 by 100."
)


def _axes(facts: Facts) -> "pd.Index[Any]":
    names: list[str] = sorted(set(facts.inputs.loss_coefficients["axis"].dropna().unique()) - {"B00"})
    return pd.Index(names, dtype="str")


def _coefficients(facts: Facts) -> tuple[np.ndarray, np.ndarray, float]:
    """B made symmetric, with NaN for what it lacks; B0; and B00."""
    axes, given = _axes(facts), facts.inputs.loss_coefficients
    row = pd.Index([*axes, "B00"]).get_indexer(pd.Index(given["axis"]))
    column = pd.Index([*axes.difference(["B0"]), "B0"]).get_indexer(pd.Index(given["term"]))
    full = np.full((len(axes) + 1, len(axes) + 1), np.nan)
    full[row[column >= 0], column[column >= 0]] = given["coefficient"].to_numpy()[column >= 0]
    linear = np.nan_to_num(full[:, -1])
    return (full[:-1, :-1] + full[:-1, :-1].T) / 2, linear[:-1], float(linear[-1])


@rule(_TABLE, about=_TABLE)
def matrix_is_square(facts: Facts) -> Iterator[Finding]:
    given, axes = facts.inputs.loss_coefficients, _axes(facts)
    code, remedy = (
        "matrix_not_square",
        "Give each axis one row and one column. If only half of the matrix is filled in, copy it into the "
        "other half; 0 is for a term that is really zero.",
    )
    is_constant = given["axis"] == "B00"
    for is_faulty, column, message, by in (
        (~given["term"].isin([*axes, "B0"]), "term", "The column {term} has no row of that name.", "term"),
        (
            ~is_constant & ~given["axis"].isin(given["term"]),
            "axis",
            "This row has no column of its name.",
            "axis",
        ),
        (given["axis"] == "B0", "axis", "B0 is a column, and is not a row.", "axis"),
        (
            is_constant & (given["term"] != "B0") & (given["coefficient"] != 0),
            "coefficient",
            "The row B00 holds one value, the constant, in the column B0.",
            "axis",
        ),
        (is_constant & axes.empty, "axis", "The matrix has no axis.", "axis"),
    ):
        yield from report(only(given, is_faulty), _TABLE, column, code, message, remedy, by=[by])
    terms = axes.intersection(pd.Index(given["term"].unique()))
    cells = given[given["term"].isin(terms)].groupby("axis")["term"].nunique().reindex(axes, fill_value=0)
    short = given[given["axis"].isin(cells.index[cells < len(terms)])].drop_duplicates("axis")
    yield from report(short, _TABLE, "axis", code, "This row has a blank in the matrix.", remedy)


@rule(_TABLE, about=_TABLE)
def matrix_is_positive_semidefinite(facts: Facts) -> Iterator[Finding]:
    matrix, _, _ = _coefficients(facts)
    if not matrix.size or np.isnan(matrix).any():
        return
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_ROUNDING * abs(values[-1]) or matrix.diagonal().min() < 0:
        given = facts.inputs.loss_coefficients
        worst = _axes(facts)[int(np.abs(vectors[:, 0]).argmax())]
        yield from report(
            given[given["axis"] == worst].assign(eigenvalue=float(f"{values[0]:.3g}")),
            _TABLE,
            "axis",
            "matrix_not_positive_semidefinite",
            "The matrix is not positive semidefinite (an eigenvalue is {eigenvalue}), so some patterns of "
            "output would make energy.",
            "Look for a wrong sign or a misplaced decimal point, first in this row and its column.",
        )


@rule(_TABLE, about=_TABLE)
def matrix_has_both_halves(facts: Facts) -> Iterator[Finding]:
    """Books print half of a symmetric matrix, and averaging that with zeros would halve its terms."""
    given = facts.inputs.loss_coefficients
    order = pd.Index(given["axis"].unique())
    given = given[(given["axis"] != "B00") & given["term"].isin(order) & (given["coefficient"] != 0)]
    side = np.sign(order.get_indexer(pd.Index(given["axis"])) - order.get_indexer(pd.Index(given["term"])))
    if (side > 0).any() != (side < 0).any() and not np.isnan(_coefficients(facts)[0]).any():
        yield from report(
            only(given, side != 0),
            _TABLE,
            "coefficient",
            "matrix_is_a_triangle",
            "The other side of the diagonal is all zeros, so each term here is shared between the two sides.",
            "If this is one half of a symmetric matrix, copy it into the other half.",
            severity="warning",
        )


@rule(_TABLE, about=_TABLE)
def terms_are_like_their_mirrors(facts: Facts) -> Iterator[Finding]:
    """The matrix is made symmetric, so a slip on one side would be halved and go unnoticed."""
    given = facts.inputs.loss_coefficients
    cells = list(zip(given["axis"], given["term"], strict=True))
    by_cell = dict(zip(cells, given["coefficient"], strict=True))
    term = given["coefficient"].to_numpy()
    mirror = np.array([by_cell.get((column, row), np.nan) for row, column in cells])
    is_unlike = (np.abs(term) > MIRROR_FACTOR * np.abs(mirror)) | ((term == -mirror) & (term < 0))
    if (mirror[is_unlike] != 0).any() or (term * mirror > 0).sum() > (given["axis"] == given["term"]).sum():
        yield from report(
            only(given.assign(mirror=mirror), is_unlike),
            _TABLE,
            "coefficient",
            "unlike_neighbors",
            "Across the diagonal, in the row {term}, the matrix has {mirror}. The mean of the two is used.",
            "Check both for a wrong sign or a misplaced decimal point.",
            severity="warning",
        )


@rule("loss_coefficients.axis", "units.axis", "transactions.axis", about=_TABLE)
def sources_have_axes(facts: Facts) -> Iterator[Finding]:
    axes, transactions = _axes(facts), facts.inputs.transactions
    if axes.empty:
        return
    receipts = transactions[transactions["direction"] == "receipt"]
    scheduled = facts.traded.loc[facts.traded["mwh"] > 0, "transaction"].unique()
    for table, column, rows, in_use in (
        ("units", "unit", facts.inputs.units, facts.running.index),
        ("transactions", "transaction", receipts, scheduled),
    ):
        yield from unknown_names(rows, table, "axis", axes, _TABLE)
        yield from report(
            only(rows, rows["axis"].isna() & rows[column].isin(in_use)),
            table,
            "axis",
            "missing_axis",
            f"{{{column}}} supplies energy in this month and has no axis in the loss matrix.",
            "Fill in its axis.",
            by=[column],
        )
    units = facts.inputs.units
    idle = units[units["unit"].isin(facts.inputs.outages["unit"]) & ~units["unit"].isin(facts.running.index)]
    yield from report(
        only(idle, idle["axis"].isna()),
        "units",
        "axis",
        "missing_axis",
        "{unit} has an outage and no axis in the loss matrix, so the outage's cost has the wrong losses.",
        "Fill in its axis.",
        by=["unit"],
        severity="warning",
    )


@rule(_TABLE, "generation.mwh", "mho_schedules.mwh", "native_load.mwh", "pumping.mwh", about=_TABLE)
def losses_are_plausible(facts: Facts) -> Iterator[Finding]:
    matrix, linear, constant = _coefficients(facts)
    if not matrix.size or np.isnan(matrix).any() or facts.hours.empty:
        return
    actual = _output_by_axis(facts)
    incremental = 2 * actual @ matrix + linear
    hour, axis = np.unravel_index(incremental.argmax(), incremental.shape)
    if incremental[hour, axis] >= 1:
        given = facts.inputs.loss_coefficients
        yield from report(
            given[given["axis"] == _axes(facts)[int(axis)]].assign(
                **{HOUR: facts.hours[int(hour)]}, percent=round(100 * incremental[hour, axis])
            ),
            _TABLE,
            "axis",
            "losses_reach_output",
            "On this axis {percent}% of one more MW would be lost, at the actual output.",
            _PER_UNIT,
        )
        return
    total = actual.sum(axis=1)
    share = (((actual @ matrix + linear) * actual).sum(axis=1) + constant) / np.where(
        total > 0, total, np.nan
    )
    least, most = _PLAUSIBLE_LOSS_SHARE
    is_odd = (share > most) | (share < 0) | ((share < least) & matrix.any() & ~(share >= least).any())
    yield from report(
        only(
            pd.DataFrame({HOUR: facts.hours, "percent": (100 * share).round(3), "hours": is_odd.sum()}),
            is_odd,
        ),
        _TABLE,
        None,
        "implausible_losses",
        "Losses would be {percent}% of output. Hours with so unusual a share: {hours}.",
        _PER_UNIT,
        severity="warning",
        lacking=True,
    )


def _output_by_axis(facts: Facts) -> np.ndarray:
    """Actual output by hour and axis, per unit."""
    axes = _axes(facts)
    receipts = facts.traded[facts.traded["is_receipt"]]
    bought = np.zeros((len(facts.hours) + 1, len(axes) + 1))
    axis = axes.get_indexer(pd.Index(facts.transactions["axis"]))[receipts["place"]]
    place = (facts.hours.get_indexer(pd.Index(receipts[HOUR])), axis)
    np.add.at(bought, place, receipts["mwh"].to_numpy())
    on_axis = np.eye(len(axes) + 1)[axes.get_indexer(pd.Index(facts.units["axis"])), :-1]
    return (np.fmax(facts.output_mwh[:-1, :-1], 0) @ on_axis + bought[:-1, :-1]) / _BASE_MW
