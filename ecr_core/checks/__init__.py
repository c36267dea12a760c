"""The rules that a month's inputs must meet, one named function a rule."""

from ecr_core.checks.finding import Finding, InputError
from ecr_core.checks.values import TABLE_RULES
from ecr_core.month import MonthInputs
from ecr_core.tables.inputs import INPUT_TABLES

__all__ = ["Finding", "InputError", "check_month"]


def check_month(inputs: MonthInputs) -> list[Finding]:
    """Every error and warning about a month's inputs. With no error, the month can be costed."""
    return [
        finding
        for name, frame in inputs.tables().items()
        for rule in TABLE_RULES
        for finding in rule(INPUT_TABLES[name], frame)
    ]
