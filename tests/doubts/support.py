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
