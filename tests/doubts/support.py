"""The doubts of a month of three units: see `THREE_UNITS` for its arithmetic."""

from dataclasses import replace

from ecr_core.costing import Costing
from tests.core.support import THREE_UNITS


def warnings(inputs=THREE_UNITS, solver="exact", **changes):
    exceptions = Costing(replace(inputs, **changes), solver).exceptions
    return exceptions[exceptions["at_stake_usd"].notna()]


def stakes(found):
    return {(row.code, row.transaction_id): row.at_stake_usd for row in found.itertuples()}


def doubts(**changes):
    return stakes(warnings(**changes))


def stacked_doubts(**changes):
    """But for the one about what a stack leaves behind, which has tests of its own."""
    found = doubts(**changes, method="stack")
    return {key: usd for key, usd in found.items() if key[0] != "expensive_unit_kept"}
