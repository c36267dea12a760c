"""Self-contained HTML. Every value is escaped, and the page's own policy forbids any request."""

import hashlib
from base64 import b64encode
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ecr_assets.reports.exhibit import shown
from ecr_assets.reports.headlines import Headline
from ecr_assets.reports.status_labels import month_name
from ecr_core.money.cents import dollars


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def chart_scripts(chart_data: dict[str, Any]) -> dict[str, Any]:
    """The values of a page with charts: the data, the scripts, and the hashes that alone let them run."""
    from plotly.offline import get_plotlyjs  # type: ignore[import-untyped]

    own = files("ecr_assets.reports").joinpath("templates/charts.js").read_text(encoding="utf-8")
    scripts = [get_plotlyjs().replace("\r\n", "\n"), own]
    digests = (b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    return {
        "chart_data": chart_data,
        "scripts": [Markup(script) for script in scripts],
        "script_sources": " ".join(f"'sha256-{digest}'" for digest in digests),
    }


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("ecr_assets.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "shown": shown,
        "headline": _headline,
        "css_text": _css_text,
        "month_label": _month_label,
    }
    return environment


def _headline(headline: Headline) -> str:
    if headline.value is None:
        return "–"
    if headline.kind == "mwh":
        return f"{headline.value:,.0f} MWh"
    return dollars(headline.value).replace("-", "−")


def _month_label(month: str) -> str:
    return f"{month_name(month)[:3]}\n{month[:4]}"


def _css_text(text: str) -> str:
    """The inside of a CSS string, in which nothing but letters and digits stands for itself."""
    return "".join(each if each.isalnum() else f"\\{ord(each):06x}" for each in text)
