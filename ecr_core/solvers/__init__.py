"""Economic dispatch, for a batch of hours at once. This module holds the names alone, so it loads at once."""

from typing import Literal, get_args

SolverName = Literal["exact", "manual"]
SOLVERS: tuple[SolverName, ...] = get_args(SolverName)
