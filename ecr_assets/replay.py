"""Costing a stored revision again."""

from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.revisions import Revision, load_revision_inputs
from ecr_core.costing import Costing


def replay(con: DuckDBPyConnection, revision: Revision) -> Costing:
    """The revision by its own inputs, method, edition and solver.

    Only the inputs are read here. Each stage is worked when it is asked for, which may be after `con` closes.
    """
    return Costing(load_revision_inputs(con, revision), revision.known_solver())
