"""The error that people are shown in place of a traceback."""


class UserError(Exception):
    """Something that the user can put right. The message says what happened and what to do."""
