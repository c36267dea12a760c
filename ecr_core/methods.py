"""The two ways of taking a sale off the top. This module is light, so the command line can import it."""

from typing import Literal, get_args

Method = Literal["redispatch", "stack"]
METHODS: tuple[Method, ...] = get_args(Method)
