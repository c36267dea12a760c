"""Mailing a notice. Its details can hold buyers' amounts, so they need TLS unless the user waives it."""

import os
import smtplib
import ssl
from collections.abc import Collection
from email.message import EmailMessage
from email.utils import formatdate, getaddresses, make_msgid

from ecr_assets.errors import UserError

HOST, CLEAR_TEXT = "ECR_SMTP_HOST", "ECR_SMTP_CLEAR_TEXT"
_TIMEOUT_SECONDS = 10
_IMPLICIT_TLS_PORT = 465
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class RefusedError(UserError):
    """The server refused some of the recipients. Those in `accepted` have the mail."""

    def __init__(self, refused: dict[str, tuple[int, bytes]], accepted: list[str]) -> None:
        answers = "; ".join(f"{address} (code {code})" for address, (code, _) in refused.items())
        super().__init__(f"The mail server refused a notice for {answers}. Check ECR_MAIL_TO.")
        self.accepted = accepted


def send(headline: str, details: str, link: str, already_to: Collection[str] = ()) -> None:
    """Mails everyone in ECR_MAIL_TO but `already_to`, or raises a UserError that quotes no password."""
    everyone = _addresses(_setting("ECR_MAIL_TO"))
    recipients = [address for address in everyone if address not in already_to]
    if not recipients:
        return
    why_unencrypted = None
    try:
        server, why_unencrypted = _connect()
        with server:
            _log_in(server, why_unencrypted)
            if why_unencrypted and os.getenv(CLEAR_TEXT, "").lower() != "yes":
                details = (
                    f"The details are left out, since {why_unencrypted}. "
                    f"To have them sent unencrypted, set {CLEAR_TEXT}=yes."
                )
            message = _message(everyone, f"ECR: {headline}", f"{headline}.\n{details}\n{link}")
            refused = server.send_message(message, to_addrs=recipients)
    except smtplib.SMTPRecipientsRefused as error:
        raise RefusedError(error.recipients, accepted=[]) from error
    except smtplib.SMTPAuthenticationError as error:
        raise UserError(
            f"A notice could not be mailed: the server refused the login (code {error.smtp_code}). "
            "Check ECR_SMTP_USER and ECR_SMTP_PASSWORD."
        ) from error
    except UnicodeError:  # whose message would quote the password
        raise UserError("A notice could not be mailed: its settings must be ASCII.") from None
    except (OSError, ValueError) as error:
        remark = f" It was tried unencrypted, since {why_unencrypted}." if why_unencrypted else ""
        raise UserError(f"A notice could not be mailed: {error}.{remark}") from error
    if refused:
        raise RefusedError(refused, [address for address in recipients if address not in refused])


def _connect() -> tuple[smtplib.SMTP, str | None]:
    """The connection, and the reason if it is not encrypted. Any TLS has a verified certificate."""
    host, port, verifying = _setting(HOST), _port(), ssl.create_default_context()
    if port == _IMPLICIT_TLS_PORT:
        return smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=verifying), None
    server = smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
    try:
        server.starttls(context=verifying)
    except smtplib.SMTPNotSupportedError:
        return server, "the mail server does not offer TLS"
    except (ssl.SSLError, smtplib.SMTPResponseException) as error:
        server.close()
        failure = f"TLS with the mail server failed ({getattr(error, 'verify_message', error)})"
        return smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS), failure
    return server, None


def _log_in(server: smtplib.SMTP, why_unencrypted: str | None) -> None:
    """A password never crosses a network in the clear, whatever the settings."""
    if user := os.getenv("ECR_SMTP_USER"):
        if why_unencrypted and _setting(HOST) not in _THIS_MACHINE:
            raise UserError(f"A notice could not be mailed: a login needs TLS, and {why_unencrypted}.")
        server.login(user, _setting("ECR_SMTP_PASSWORD"))


def _message(recipients: list[str], subject: str, text: str) -> EmailMessage:
    sender = os.getenv("ECR_MAIL_FROM") or recipients[0]
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = sender, ", ".join(recipients), subject
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = make_msgid(domain=_addresses(sender)[0].rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"  # so that no out-of-office reply comes back
    message.set_content(text, cte="quoted-printable")
    return message


def _addresses(text: str) -> list[str]:
    addresses = [address for _, address in getaddresses([text.strip(", ")]) if address]
    if not addresses:
        raise UserError(f"A notice could not be mailed: {text!r} is not a list of addresses with commas.")
    return addresses


def _port() -> int:
    text = os.getenv("ECR_SMTP_PORT", "").strip() or "25"
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise UserError(f"A notice could not be mailed: ECR_SMTP_PORT is {text!r}, and not a port's number.")
    return int(text)


def _setting(name: str) -> str:
    if not os.getenv(name):
        raise UserError(f"A notice could not be mailed: set {name}.")
    return os.environ[name]
