"""Paragraphs and numbers, with enough digits that a calculator gets the same cents."""

import textwrap
from collections.abc import Iterable, Sequence

import click

from ecr_assets.cli.output import plain, print_table
from ecr_assets.reports.explain.subject import Subject

_WIDTH = 100


def heading(title: str) -> None:
    click.secho(f"\n{title}", bold=True)


def say(*sentences: str) -> None:
    """One paragraph. Empty sentences are left out."""
    if text := plain(" ".join(filter(None, sentences))):
        click.echo(textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False))


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], total: Sequence[object] = ()) -> None:
    """A header that begins with > is that of a column of numbers."""
    right = {column for column, header in enumerate(headers) if header.startswith(">")}
    click.echo()
    print_table([header.removeprefix(">") for header in headers], rows, total=total, right=right)


def print_subject(subject: Subject, period: str) -> None:
    click.secho(plain(f"{subject.transaction_id}, {subject.company}: {period}"), bold=True)
    say(f"Revision {subject.revision} of {subject.month}, by the {subject.solver} solver.")
    for notice in subject.notices:
        say(notice)


def worked(value: float | None) -> str:
    """A number that was worked out, to four decimals."""
    return "" if value is None else f"{value:z,.4f}"


def given(value: float, decimals: int = 8) -> str:
    """A number as it would be typed, without trailing zeros."""
    return f"{value:z,.{decimals}f}".rstrip("0").removesuffix(".")


def percent(fraction: float) -> str:
    return f"{given(fraction * 100, 6)}%"


def spaced(code: str) -> str:
    return code.replace("_", " ")
