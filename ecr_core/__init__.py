"""The engine of Energy Cost Reconstruction: values in, values out.

The names here are the whole public interface. The submodules are internal, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ecr_core.checks import Finding, InputError, check_month
    from ecr_core.costing import MonthCosts, cost_month
    from ecr_core.month import MonthInputs
    from ecr_core.one_dispatch import CostCurve, Dispatch, DispatchError, Losses, Source, dispatch

__all__ = [
    "CostCurve",
    "Dispatch",
    "DispatchError",
    "Finding",
    "InputError",
    "Losses",
    "MonthCosts",
    "MonthInputs",
    "Source",
    "check_month",
    "cost_month",
    "dispatch",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command line can start without pandas."""
    if name in __all__:
        for module in ("month", "checks", "one_dispatch", "costing"):
            if value := getattr(importlib.import_module(f"{__name__}.{module}"), name, None):
                return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
