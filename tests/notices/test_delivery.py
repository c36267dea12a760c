"""A notice reaches each channel once."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from ecr_assets.launch.messenger import Messenger
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.watch import notices
from tests.warehouse.support import stack_site


def test_a_notice_reaches_each_channel_once_even_if_one_was_down(webhook, mail, database, monkeypatch):
    monkeypatch.setenv("ECR_UI_URL", "http://127.0.0.1:3456/")
    notices.post(database, "2024-01", "refused", "Unit Cedar is unknown.", "run-1")
    webhook.status = 503
    assert notices.deliver(database) == ["The webhook in ECR_WEBHOOK_URL did not take a notice: status 503."]
    webhook.status = 200
    assert notices.deliver(database) == notices.deliver(database) == []
    [hook], [letter] = webhook.received, mail.received
    assert hook["link"] == letter.text.splitlines()[-1] == "http://127.0.0.1:3456/runs/run-1"


def test_senders_at_the_same_time_send_it_once(webhook, database):
    notices.post(database, "2024-01", "failing", "The database is locked.")
    with ThreadPoolExecutor(4) as senders:
        assert list(senders.map(notices.deliver, [database] * 4)) == [[]] * 4
    assert len(webhook.received) == 1


def test_a_channel_that_the_poster_lacked_gets_only_what_is_fresh(database, monkeypatch, request):
    an_hour_ago = time.time() - 3600
    with monkeypatch.context() as patch:
        patch.setattr(notices, "time", SimpleNamespace(time=lambda: an_hour_ago, time_ns=time.time_ns))
        notices.post(database, "2023-12", "failing", "Old.")
    notices.post(database, "2024-01", "failing", "Fresh.")
    webhook = request.getfixturevalue("webhook")
    assert notices.deliver(database) == notices.deliver(database) == []
    assert [hook["cause"] for hook in webhook.received] == ["Fresh."]


def test_of_an_earlier_releases_notices_only_the_unsent_go(webhook, database):
    folder = work_folder(database) / "watch" / "notices"
    folder.mkdir(parents=True)
    for month, unsent in [("2023-12", {}), ("2024-01", {"webhook": "It was down."})]:
        facts = {"database": "d", "month": month, "kind": "failing", "cause": "c", "link": "l"}
        (folder / f"1-{month}-failing.json").write_text(json.dumps(facts | {"unsent": unsent, "next_try": 1}))
    assert notices.deliver(database) == []
    assert [hook["month"] for hook in webhook.received] == ["2024-01"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("ECR_WEBHOOK_URL", "hooks/s3cret", "did not take a notice: MissingSchema"),
        ("ECR_WEBHOOK_FORMAT", "chat", "Use one of slack, teams, google-chat"),
        ("ECR_SMTP_PASSWORD", "s3crét", "must be ASCII"),
        ("ECR_SMTP_PASSWORD", "s3cret-old", "refused the login (code 535). Check ECR_SMTP_USER"),
        ("ECR_SMTP_PASSWORD", "", "set ECR_SMTP_PASSWORD"),
        ("ECR_SMTP_PORT", "smtp", "ECR_SMTP_PORT is 'smtp'"),
        ("ECR_SMTP_PORT", "70000", "ECR_SMTP_PORT is '70000'"),
        ("ECR_MAIL_TO", "", "set ECR_MAIL_TO"),
        ("ECR_MAIL_TO", ",", "not a list of addresses"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is_stored(
    webhook, mail, database, monkeypatch, name, value, words
):
    for variable, text in ({"ECR_SMTP_USER": "ecr", "ECR_SMTP_PASSWORD": "s3cret"} | {name: value}).items():
        monkeypatch.setenv(variable, text)
    notices.post(database, "2024-01", "failing", "The disk is full.")
    [reason] = notices.deliver(database)
    assert words in reason
    [path] = notices.posted(database)
    assert "s3cr" not in path.read_text()


def test_ecr_ui_tells_each_new_notice_and_a_full_disk_once(webhook, tmp_path, monkeypatch):
    site, told, disk = stack_site(tmp_path), [], SimpleNamespace(free=10**9)
    monkeypatch.setattr("shutil.disk_usage", lambda _: disk)
    notices.post(site.database, "2023-12", "failing", "From before it started.")
    (work_folder(site.database) / "ui.address").write_text("http://127.0.0.1:3456")
    messenger = Messenger(PoolPaths.at(site.pool, site.database), told.append)
    notices.post(site.database, "2024-01", "failing", "The database is locked.")
    for disk.free in (10**9, 0, 3_000_000, 0):
        messenger.look()
    assert [message.splitlines()[0] for message in told] == [
        "2024-01 keeps failing.",
        "No month can be brought up to date.",
    ]
    [hook] = webhook.received
    assert "is full" in hook["cause"]
    assert hook["link"] == "http://127.0.0.1:3456/automation"
