"""Self-contained HTML. Every value is escaped, and the page's own policy forbids any request.

The macro `table` in `templates/parts.html` sets a table.
"""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from ecr_assets.display.document import Document, Headline
from ecr_assets.display.table import Field, shown
from ecr_assets.display.words import month_name
from ecr_core.money.cents import dollars


def to_page(document: Document) -> str:
    return render("display/document.html", cover=document.cover, sections=document.sections)


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def read_template(name: str) -> str:
    """The template `reports/month.html` is the file `reports/templates/month.html`, in any package."""
    package, _, file = name.partition("/")
    return files("ecr_assets").joinpath(package, "templates", file).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(read_template),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "shown": shown,
        "in_field": _in_field,
        "headline": _headline,
        "css_text": _css_text,
        "month_name": month_name,
    }
    return environment


def _in_field(value: Any, field: Field) -> str:
    text = shown(value, field.kind)
    return _with_minus_sign(text) if field.is_number else text


def _headline(headline: Headline) -> str:
    if headline.value is None:
        return "–"
    if headline.kind == "mwh":
        return f"{headline.value:,.0f} MWh"
    return _with_minus_sign(dollars(headline.value))


def _with_minus_sign(number: str) -> str:
    """In print a hyphen is easy to miss."""
    return number.replace("-", "−")


def _css_text(text: str) -> str:
    """The inside of a CSS string, in which nothing but letters and digits stands for itself."""
    return "".join(each if each.isalnum() else f"\\{ord(each):06x}" for each in text)
