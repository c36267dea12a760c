"""Notices of what someone should know: `ecr ui` prints each, and it goes once to each channel that is set."""

import html
import os
import smtplib
import ssl
import time
from dataclasses import dataclass, replace
from email.message import EmailMessage
from email.utils import formatdate
from pathlib import Path
from typing import Literal

import requests

from ecr_assets.files import read_record, write_record
from ecr_assets.warehouse.paths import work_folder

UI_URL, WEBHOOK_URL, SMTP_HOST = "ECR_UI_URL", "ECR_WEBHOOK_URL", "ECR_SMTP_HOST"
RETRY_SECONDS = 60
_TIMEOUT_SECONDS = 10
_NOTICES_KEPT = 200
_IMPLICIT_TLS_PORT = 465

NoticeKind = Literal["failing", "refused", "left_to_bill", "stopped"]
_HEADLINES: dict[NoticeKind, str] = {
    "failing": "{} keeps failing",
    "refused": "The files of {} are refused",
    "left_to_bill": "What is left to bill for {} has changed",
    "stopped": "No month can be brought up to date",
}


@dataclass(frozen=True)
class PostedNotice:
    """`unsent` has each channel that has yet to take it, with the reason once a try has failed."""

    database: str
    month: str | None
    kind: NoticeKind
    cause: str
    link: str
    unsent: dict[str, str | None]
    next_try: float = 0.0

    @property
    def headline(self) -> str:
        return _HEADLINES[self.kind].format(self.month)

    def __str__(self) -> str:
        return f"{self.headline}.\n{self.cause}\n{self.link}"


def notice_of(
    database: Path, month: str | None, kind: NoticeKind, cause: str, run_id: str | None = None
) -> PostedNotice:
    home = os.environ.get(UI_URL, "http://127.0.0.1:3000").rstrip("/")
    link = f"{home}/runs/{run_id}" if run_id else f"{home}/automation"
    return PostedNotice(str(database), month, kind, cause, link, dict.fromkeys(channels()))


def post(database: Path, month: str | None, kind: NoticeKind, cause: str, run_id: str | None = None) -> None:
    """Keeps a notice in the work folder, to be printed and delivered."""
    notice = notice_of(database, month, kind, cause, run_id)
    write_record(_folder(database) / f"{time.time_ns()}-{month}-{kind}.json", notice)
    for path in list(posted(database))[:-_NOTICES_KEPT]:
        path.unlink(missing_ok=True)


def posted(database: Path) -> dict[Path, PostedNotice]:
    """The oldest first."""
    read = {path: read_record(path, PostedNotice) for path in sorted(_folder(database).glob("*.json"))}
    return {path: notice for path, notice in read.items() if notice}


def channels() -> list[str]:
    return [name for name, variable in (("webhook", WEBHOOK_URL), ("mail", SMTP_HOST)) if os.getenv(variable)]


def deliver(database: Path) -> list[str]:
    """Sends what is due, and returns why each channel that is behind could not be reached."""
    down: dict[str, str] = {}
    for path, notice in posted(database).items():
        waiting = {name: reason for name, reason in notice.unsent.items() if name in channels()}
        if waiting and time.time() >= notice.next_try:
            reasons = {name: down.get(name) or send(name, notice) for name in waiting}
            waiting = {name: reason for name, reason in reasons.items() if reason}
            write_record(path, replace(notice, unsent=waiting, next_try=time.time() + RETRY_SECONDS))
        down |= {name: reason for name, reason in waiting.items() if reason}
    return list(down.values())


def send(channel: str, notice: PostedNotice) -> str | None:
    """None once it is sent. The reason for a failure never has the webhook's address, which is a secret."""
    try:
        (_call_webhook if channel == "webhook" else _send_mail)(notice)
    except requests.RequestException as error:
        answer = type(error).__name__ if error.response is None else f"status {error.response.status_code}"
        return f"The webhook in {WEBHOOK_URL} did not take a notice: {answer}."
    except KeyError as error:
        return f"A notice could not be mailed: set {error.args[0]}."
    except UnicodeError:  # whose message would quote the password
        return "A notice could not be mailed: its settings must be ASCII."
    except (OSError, ValueError) as error:
        return f"A notice could not be sent by {channel}: {error}"
    return None


def _call_webhook(notice: PostedNotice) -> None:
    """Chat services show `text`, in which angle brackets would be markup."""
    facts = {name: getattr(notice, name) for name in ("database", "month", "kind", "cause", "link")}
    body = facts | {"text": html.escape(str(notice), quote=False)}
    answer = requests.post(
        os.environ[WEBHOOK_URL], json=body, timeout=_TIMEOUT_SECONDS, allow_redirects=False
    )
    if answer.status_code >= 300:  # a redirection would be followed without the body
        raise requests.HTTPError(response=answer)


def _send_mail(notice: PostedNotice) -> None:
    message = EmailMessage()
    message["To"] = os.environ["ECR_MAIL_TO"]
    message["From"] = os.getenv("ECR_MAIL_FROM") or os.environ["ECR_MAIL_TO"].split(",")[0]
    message["Subject"], message["Date"] = f"ECR: {notice.headline}", formatdate(localtime=True)
    message.set_content(f"{notice}\n\nThe database is {notice.database}")
    host, port, user = (
        os.environ[SMTP_HOST],
        int(os.getenv("ECR_SMTP_PORT", "25")),
        os.getenv("ECR_SMTP_USER"),
    )
    trusted = ssl.create_default_context()
    if port == _IMPLICIT_TLS_PORT:
        server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=trusted)
    else:
        server = smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
    with server:
        if user:
            server.ehlo()
            is_local = host in ("localhost", "127.0.0.1", "::1") and not server.has_extn("starttls")
            if port != _IMPLICIT_TLS_PORT and not is_local:  # a password never crosses a network in the clear
                server.starttls(context=trusted)
            server.login(user, os.environ["ECR_SMTP_PASSWORD"])
        server.send_message(message)


def _folder(database: Path) -> Path:
    return work_folder(database) / "watch" / "notices"
