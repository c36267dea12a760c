"""Small things that many sentences say."""

from datetime import date

METHOD_NAMES = {"redispatch": "redispatch", "stack": "stacking"}


def clock_name(timezone: str) -> str:
    """The sign in a name such as Etc/GMT+5 is the opposite of what a reader expects: that is UTC−5."""
    return timezone.replace("Etc/GMT+", "UTC−").replace("Etc/GMT-", "UTC+")


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def long_date(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def month_name(month: str) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}"
