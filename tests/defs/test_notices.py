"""Notices go to a web server and a mail server that the tests start on this machine."""

import base64
import email
import email.policy
import json
import socketserver
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from types import SimpleNamespace

import pytest

from ecr_assets.launch.messenger import Messenger
from ecr_assets.watch import notices


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.received += [] if self.server.is_down else [body]
        self.send_response(503 if self.server.is_down else 200)
        self.end_headers()

    def log_message(self, *_):
        pass


class MailServer(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            verb, answer = line[:4].upper(), b"250 ok"
            if verb == b"EHLO":
                answer = b"250-here\r\n250 AUTH PLAIN"
            elif verb == b"AUTH":
                self.server.login, answer = base64.b64decode(line.split()[2]), b"235 ok"
            elif verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write((b"221 bye" if verb == b"QUIT" else answer) + b"\r\n")


@contextmanager
def serving(handler):
    with socketserver.TCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.is_down = [], False
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def channels(monkeypatch):
    with serving(Webhook) as webhook, serving(MailServer) as mail:
        settings = {
            "ECR_WEBHOOK_URL": f"http://127.0.0.1:{webhook.server_address[1]}/hooks/s3cret",
            "ECR_SMTP_HOST": "127.0.0.1",
            "ECR_SMTP_PORT": str(mail.server_address[1]),
            "ECR_SMTP_USER": "ecr",
            "ECR_SMTP_PASSWORD": "s3cret",
            "ECR_MAIL_TO": "a@example.com, b@example.com",
            "ECR_UI_URL": "http://127.0.0.1:3456/",
            "no_proxy": "127.0.0.1",
        }
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(notices, "RETRY_SECONDS", 0)
        yield webhook, mail


def test_a_notice_reaches_each_channel_once_even_if_one_was_down(channels, tmp_path):
    (webhook, mail), database = channels, tmp_path / "ecr.duckdb"
    notices.post(database, "2024-01", "refused", "Unit <!Cédar> is unknown.", "run-1")
    webhook.is_down = True
    assert notices.deliver(database) == ["The webhook in ECR_WEBHOOK_URL did not take a notice: status 503."]
    webhook.is_down = False
    assert notices.deliver(database) == notices.deliver(database) == []

    [hook], [letter] = webhook.received, mail.received
    link = "http://127.0.0.1:3456/runs/run-1"
    assert (hook["month"], hook["cause"], hook["link"]) == ("2024-01", "Unit <!Cédar> is unknown.", link)
    assert hook["text"] == f"The files of 2024-01 are refused.\nUnit &lt;!Cédar&gt; is unknown.\n{link}"
    assert (letter["Subject"], letter["From"]) == ("ECR: The files of 2024-01 are refused", "a@example.com")
    assert letter.get_content().splitlines()[1:3] == ["Unit <!Cédar> is unknown.", link]
    assert mail.login == b"\0ecr\0s3cret"


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("ECR_WEBHOOK_URL", "hooks/s3cret", "did not take a notice: MissingSchema"),
        ("ECR_SMTP_PASSWORD", "s3crét", "must be ASCII"),
        ("ECR_SMTP_PORT", "smtp", "could not be sent by mail"),
        ("ECR_MAIL_TO", None, "set ECR_MAIL_TO"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is_stored(
    channels, tmp_path, monkeypatch, name, value, words
):
    monkeypatch.setenv(name, value) if value else monkeypatch.delenv(name)
    notices.post(tmp_path / "ecr.duckdb", "2024-01", "failing", "The disk is full.")
    [reason] = notices.deliver(tmp_path / "ecr.duckdb")
    assert words in reason
    assert not [path for path in tmp_path.rglob("*.json") if "s3cr" in path.read_text()]


def test_ecr_ui_tells_each_new_notice_and_a_full_disk_once(channels, bench, monkeypatch):
    told, disk = [], SimpleNamespace(free=10**9)
    monkeypatch.setattr("shutil.disk_usage", lambda _: disk)
    notices.post(bench.database, "2023-12", "failing", "From before it started.")
    messenger = Messenger(bench.paths, told.append)
    notices.post(bench.database, "2024-01", "failing", "The database is locked.")
    for disk.free in (10**9, 0, 3_000_000, 0):
        messenger.look()
    assert [message.splitlines()[0] for message in told] == [
        "2024-01 keeps failing.",
        "No month can be brought up to date.",
    ]
    assert ["is full" in hook["cause"] for hook in channels[0].received] == [True]
