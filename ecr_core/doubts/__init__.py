"""The rules on a costed month, which doubt any figure that makes no sense."""

from collections.abc import Callable, Iterable

import pandas as pd

from ecr_core.doubts.costed import CostedMonth
from ecr_core.exceptions import Notice, exceptions_table

RULES: tuple[Callable[[CostedMonth], Iterable[Notice]], ...] = ()


def doubt_month(costed: CostedMonth) -> pd.DataFrame:
    """The warnings, as rows of EXCEPTIONS."""
    return exceptions_table(notice for rule in RULES for notice in rule(costed))
