"""Posting a notice to a webhook, in the form that its service takes. Users' text is never markup there."""

import html
import os
from typing import Any

from ecr_assets.errors import UserError

URL, FORMAT = "ECR_WEBHOOK_URL", "ECR_WEBHOOK_FORMAT"
_TIMEOUT_SECONDS = 10
# A cause is cut to these, since Teams takes a message of 28 KB and Google Chat one of 32,000 bytes.
_MOST_LINES = 20
_MOST_CHARACTERS = 2000

Facts = dict[str, Any]  # database, month, kind, cause and link


def send(headline: str, facts: Facts) -> None:
    """Raises a UserError if the notice is not taken. That never quotes the address, which is a secret."""
    import requests  # here, since `ecr run` seldom has a notice to send

    form = os.getenv(FORMAT) or "slack"
    if form not in _BODIES:
        raise UserError(f"A notice was not posted: {FORMAT} is {form!r}. Use one of {', '.join(_BODIES)}.")
    try:
        answer = requests.post(
            os.environ[URL],
            json=_BODIES[form](headline, facts),
            timeout=_TIMEOUT_SECONDS,
            allow_redirects=False,  # a redirection would be followed without the body
        )
    except (OSError, ValueError) as error:
        raise UserError(f"The webhook in {URL} did not take a notice: {type(error).__name__}.") from None
    if answer.status_code >= 300:
        hint = f" Check that {FORMAT}, now {form}, suits it." if answer.status_code == 400 else ""
        raise UserError(f"The webhook in {URL} did not take a notice: status {answer.status_code}.{hint}")


def _slack(headline: str, facts: Facts) -> Facts:
    """Slack shows `text` and ignores the rest, which is there for a program."""
    return facts | {"text": html.escape(f"{headline}.\n{facts['cause']}\n{facts['link']}", quote=False)}


def _google_chat(headline: str, facts: Facts) -> Facts:
    """Chat refuses any field that it does not know. Angle brackets would make a link or a mention."""
    cause = _shortened(facts["cause"]).translate(str.maketrans("`<>", "'\u2039\u203a"))
    return {"text": f"*{headline}*\n```\n{cause}\n```\n{facts['link']}"}


def _teams(headline: str, facts: Facts) -> Facts:
    """A workflow takes an Adaptive Card. A TextRun, unlike a TextBlock, is not read as Markdown."""
    lines = [
        {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
        for line in _shortened(facts["cause"]).splitlines()
    ]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "TextBlock", "text": headline, "weight": "bolder", "wrap": True}, *lines],
        "actions": [{"type": "Action.OpenUrl", "title": "Open in Dagster", "url": facts["link"]}],
    }
    attachment = {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "contentUrl": None,
        "content": card,
    }
    return {"type": "message", "attachments": [attachment]}


def _shortened(cause: str) -> str:
    whole = cause.splitlines()
    kept = "\n".join(whole[:_MOST_LINES])[:_MOST_CHARACTERS]
    return kept if kept.splitlines() == whole else f"{kept}\n(The rest is at the link.)"


_BODIES = {"slack": _slack, "teams": _teams, "google-chat": _google_chat}
