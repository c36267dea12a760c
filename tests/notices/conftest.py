"""A web server and a mail server on this machine, and the settings that lead to them."""

import base64
import email
import email.policy
import json
import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from types import SimpleNamespace

import pytest
import trustme

from ecr_assets.watch import notices


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.server.status < 300:
            self.server.received.append(json.loads(body))
            self.server.size = len(body)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


class MailServer(socketserver.BaseRequestHandler):
    """Its `tls` is None, "offered", "required" or "implicit"."""

    def handle(self):
        self.is_encrypted, self.recipients = False, []
        self.stream = self.request.makefile("rwb", buffering=0)
        with suppress(OSError):  # the client hangs up on a certificate that it does not trust
            if self.server.tls == "implicit":
                self.encrypt()
            self.say("220 ready")
            while line := self.stream.readline().decode():
                self.answer(line[:4].upper(), line)
        self.stream.close()
        self.request.close()

    def answer(self, verb, line):
        if verb == "EHLO":
            offer = "250-STARTTLS\r\n" if self.server.tls and not self.is_encrypted else ""
            self.say(f"250-here\r\n{offer}250 AUTH PLAIN")
        elif verb == "STAR":
            self.say("220 go on")
            self.encrypt()
        elif verb == "QUIT":
            self.say("221 bye")
        elif self.server.tls == "required" and not self.is_encrypted:
            self.say("530 STARTTLS first")
        elif verb == "AUTH":
            self.server.logins.append(base64.b64decode(line.split()[2]))
            self.say("535 wrong password" if self.server.logins[-1].endswith(b"old") else "235 ok")
        elif verb == "RCPT":
            address = line.partition("<")[2].partition(">")[0]
            self.recipients += [] if address in self.server.unknown else [address]
            self.say("550 no such user" if address in self.server.unknown else "250 ok")
        elif verb == "DATA":
            self.say("354 go on")
            text = b"".join(iter(self.stream.readline, b".\r\n"))
            message = email.message_from_bytes(text, policy=email.policy.default)
            facts = {"to": self.recipients, "is_encrypted": self.is_encrypted, "text": message.get_content()}
            self.server.received.append(SimpleNamespace(headers=message, **facts))
            self.say("250 ok")
        else:
            self.say("250 ok")

    def say(self, line):
        self.stream.write(f"{line}\r\n".encode())

    def encrypt(self):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.server.certificate.configure_cert(context)
        self.request = context.wrap_socket(self.request, server_side=True)
        self.stream, self.is_encrypted = self.request.makefile("rwb", buffering=0), True


@contextmanager
def serving(handler, **state):
    with socketserver.TCPServer(("127.0.0.1", 0), handler) as server:
        vars(server).update(state, received=[], port=server.server_address[1])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(notices, "RETRY_SECONDS", 0)


@pytest.fixture
def database(tmp_path):
    return tmp_path / "ecr.duckdb"


@pytest.fixture
def webhook(monkeypatch):
    with serving(Webhook, status=200) as server:
        monkeypatch.setenv("ECR_WEBHOOK_URL", f"http://127.0.0.1:{server.port}/hooks/s3cret")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


@pytest.fixture
def mail(authority, monkeypatch, tmp_path):
    """It offers STARTTLS, with a certificate that is trusted."""
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    certificate = authority.issue_cert("127.0.0.1")
    with serving(MailServer, tls="offered", certificate=certificate, logins=[], unknown=[]) as server:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        monkeypatch.setenv("ECR_SMTP_HOST", "127.0.0.1")
        monkeypatch.setenv("ECR_SMTP_PORT", str(server.port))
        monkeypatch.setenv("ECR_MAIL_TO", "a@example.com, Accounts <b@example.com>")
        yield server
