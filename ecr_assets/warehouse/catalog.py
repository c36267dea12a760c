"""Everything that the database holds, with what analysts use most at the front."""

from ecr_assets.warehouse.tables import STORED_INPUTS, TABLES
from ecr_assets.warehouse.views import INPUT_VIEWS, VIEWS

__all__ = ["PUBLISHED", "TABLES", "VIEWS"]

_INPUT_COPIES = (*INPUT_VIEWS.values(), *STORED_INPUTS.values())

PUBLISHED = (*(table for table in (*VIEWS, *TABLES) if table not in _INPUT_COPIES), *_INPUT_COPIES)
