"""Notices of what someone should know: `ecr ui` prints each, and it goes once to each channel that is set."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from filelock import FileLock

from ecr_assets.errors import UserError
from ecr_assets.files import read_record, write_record
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.watch import mail, webhook

UI_URL = "ECR_UI_URL"
RETRY_SECONDS = 60
_FRESH_SECONDS = 600
_LOCK_SECONDS = 20
_NOTICES_KEPT = 200

NoticeKind = Literal["failing", "refused", "left_to_bill", "stopped"]
_HEADLINES: dict[NoticeKind, str] = {
    "failing": "{} keeps failing",
    "refused": "The files of {} are refused",
    "left_to_bill": "What is left to bill for {} has changed",
    "stopped": "No month can be brought up to date",
}


@dataclass(frozen=True)
class PostedNotice:
    """`unsent` has each channel that has yet to take it, with the reason once a try has failed.

    `sent` has the channels that took it, and `mailed_to` the recipients who have it while others are refused.
    """

    database: str
    month: str | None
    kind: NoticeKind
    cause: str
    link: str
    unsent: dict[str, str | None]
    next_try: float = 0.0
    made_at: float = 0.0
    sent: list[str] = field(default_factory=list)
    mailed_to: list[str] = field(default_factory=list)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.kind].format(self.month)

    def is_owed_to(self, channel: str) -> bool:
        """A fresh one also goes where its poster had no channel, as `ecr run` beside `ecr ui` may not."""
        is_fresh = time.time() - self.made_at < _FRESH_SECONDS
        return channel in self.unsent or (is_fresh and channel not in self.sent)

    def __str__(self) -> str:
        return f"{self.headline}.\n{self.cause}\n{self.link}"


def notice_of(
    database: Path, month: str | None, kind: NoticeKind, cause: str, run_id: str | None = None
) -> PostedNotice:
    home = _ui_address(database).rstrip("/")
    link = f"{home}/runs/{run_id}" if run_id else f"{home}/automation"
    return PostedNotice(
        str(database), month, kind, cause, link, dict.fromkeys(channels()), made_at=time.time()
    )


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
    return [name for name, variable in (("webhook", webhook.URL), ("mail", mail.HOST)) if os.getenv(variable)]


def deliver(database: Path) -> list[str]:
    """Sends what is due, and returns the reasons for whatever is still unsent. Processes take turns at it."""
    if not (channels() and _folder(database).is_dir()):
        return []
    reasons: list[str | None] = []
    down: dict[str, str] = {}
    try:
        with FileLock(_folder(database) / "sending.lock", timeout=_LOCK_SECONDS):
            for path, notice in posted(database).items():
                owed = [channel for channel in channels() if notice.is_owed_to(channel)]
                if owed and time.time() >= notice.next_try:
                    for channel in owed:
                        notice = _try(channel, notice, down)
                    write_record(path, replace(notice, next_try=time.time() + RETRY_SECONDS))
                reasons += [notice.unsent.get(channel) for channel in owed]
    except OSError as error:
        reasons.append(f"The notices could not be sent: {error}")
    return [reason for reason in dict.fromkeys(reasons) if reason]


def send(channel: str, notice: PostedNotice) -> str | None:
    """Sends a notice that is not kept. Returns the reason if that fails."""
    return _try(channel, notice, {}).unsent.get(channel)


def _try(channel: str, notice: PostedNotice, down: dict[str, str]) -> PostedNotice:
    """The notice after one try. A channel that fails is put in `down`, so that it is waited for only once."""
    if channel in down:
        return replace(notice, unsent=notice.unsent | {channel: down[channel]})
    try:
        if channel == "webhook":
            facts = {name: getattr(notice, name) for name in ("database", "month", "kind", "cause", "link")}
            webhook.send(notice.headline, facts)
        else:
            details = f"{notice.cause}\nThe database is {notice.database}"
            mail.send(notice.headline, details, notice.link, already_to=notice.mailed_to)
    except mail.RefusedError as error:  # the server is up, and the others must get the later notices too
        mailed_to = notice.mailed_to + error.accepted
        return replace(notice, unsent=notice.unsent | {channel: str(error)}, mailed_to=mailed_to)
    except UserError as error:
        down[channel] = str(error)
        return replace(notice, unsent=notice.unsent | {channel: str(error)})
    unsent = {other: reason for other, reason in notice.unsent.items() if other != channel}
    return replace(notice, unsent=unsent, sent=[*notice.sent, channel])


def _ui_address(database: Path) -> str:
    """The user's setting, or else where `ecr ui` last listened, or else its default."""
    with suppress(OSError):
        return os.getenv(UI_URL) or (work_folder(database) / "ui.address").read_text()
    return "http://127.0.0.1:3000"


def _folder(database: Path) -> Path:
    return work_folder(database) / "watch" / "notices"
