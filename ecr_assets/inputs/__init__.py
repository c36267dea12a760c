"""From files as people save them to checked tables.

Opening a pool and listing its files is quick: pandas is imported only when something is read.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ecr_assets.inputs.pool import Pool, open_pool

if TYPE_CHECKING:
    from ecr_assets.inputs.hashing import content_hash
    from ecr_assets.inputs.reading import (
        FileRecord,
        MonthReading,
        MonthRefused,
        ParsedMonth,
        parse_month,
        read_month,
    )
    from ecr_assets.inputs.sources.folders import check_folders

__all__ = [
    "FileRecord",
    "MonthReading",
    "MonthRefused",
    "ParsedMonth",
    "Pool",
    "check_folders",
    "content_hash",
    "open_pool",
    "parse_month",
    "read_month",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = {"check_folders": "sources.folders", "content_hash": "hashing"}.get(name, "reading")
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)
