"""Amounts and passwords go only where they are safe, and a notice is sent only once everyone has it."""

import pytest
import trustme

from ecr_assets.watch import notices

OWED = "Société A +107.50"


def mailed(database, cause=OWED):
    notices.post(database, "2024-01", "left_to_bill", cause, "run-1")
    return notices.deliver(database)


@pytest.fixture
def login(monkeypatch):
    monkeypatch.setenv("ECR_SMTP_USER", "ecr")
    monkeypatch.setenv("ECR_SMTP_PASSWORD", "s3cret")


@pytest.fixture(params=["no TLS", "another authority", "another name"])
def unsafe(request, mail, authority):
    """A server to which there is no verified TLS."""
    if request.param == "no TLS":
        mail.tls = None
    elif request.param == "another authority":
        mail.certificate = trustme.CA().issue_cert("127.0.0.1")
    else:
        mail.certificate = authority.issue_cert("mail.example.com")
    return mail


@pytest.mark.parametrize("has_login", [False, True])
@pytest.mark.parametrize("tls", ["offered", "required", "implicit"])
def test_mail_is_encrypted_with_a_login_or_without(mail, database, monkeypatch, request, tls, has_login):
    mail.tls = tls
    if tls == "implicit":  # only root may listen on 465
        monkeypatch.setattr("ecr_assets.watch.mail._IMPLICIT_TLS_PORT", mail.port)
    if has_login:
        request.getfixturevalue("login")
    assert mailed(database) == []
    [letter] = mail.received
    assert letter.is_encrypted and OWED in letter.text
    assert mail.logins == [b"\0ecr\0s3cret"] * has_login


def test_each_mail_has_a_date_and_an_id_of_its_own(mail, database):
    assert mailed(database) == mailed(database) == []
    first, second = (letter.headers for letter in mail.received)
    assert first["Subject"] == "ECR: What is left to bill for 2024-01 has changed"
    assert (first["From"], first["To"]) == ("a@example.com", "a@example.com, b@example.com")
    assert first["Date"].datetime.tzinfo
    assert first["Message-ID"].endswith("@example.com>") and first["Message-ID"] != second["Message-ID"]


def test_without_tls_the_details_go_only_if_the_user_says_so(unsafe, database, monkeypatch):
    assert mailed(database) == []
    monkeypatch.setenv("ECR_SMTP_CLEAR_TEXT", "yes")
    assert mailed(database) == []
    brief, whole = unsafe.received
    assert not brief.is_encrypted and "107.50" not in brief.headers.as_string()
    assert "ECR_SMTP_CLEAR_TEXT=yes" in brief.text and "/runs/run-1" in brief.text
    assert OWED in whole.text


def test_without_tls_a_password_goes_only_to_this_machine(unsafe, login, database, monkeypatch):
    monkeypatch.setenv("ECR_SMTP_CLEAR_TEXT", "yes")
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("ecr_assets.watch.mail._THIS_MACHINE", ())
        [reason] = mailed(database)
    assert "a login needs TLS" in reason
    assert unsafe.logins == unsafe.received == []
    assert notices.deliver(database) == []
    assert unsafe.logins == [b"\0ecr\0s3cret"]


@pytest.mark.parametrize("tls", ["required", "implicit"])
def test_a_server_that_needs_tls_and_is_not_trusted_gets_nothing(mail, database, monkeypatch, tls):
    mail.tls, mail.certificate = tls, trustme.CA().issue_cert("127.0.0.1")
    if tls == "implicit":
        monkeypatch.setattr("ecr_assets.watch.mail._IMPLICIT_TLS_PORT", mail.port)
    [reason] = mailed(database)
    assert "unable to get local issuer certificate" in reason
    assert mail.received == []


@pytest.mark.parametrize("unknown", [["b@example.com"], ["a@example.com", "b@example.com"]])
def test_a_refused_recipient_is_named_and_tried_again_and_holds_up_nobody(mail, database, unknown):
    def texts_of(address):
        return [letter.text.splitlines()[1] for letter in mail.received if address in letter.to]

    mail.unknown = unknown
    for cause in ("First.", "Second."):
        [reason] = mailed(database, cause)
        assert "b@example.com (code 550)" in reason
    assert texts_of("a@example.com") == ([] if "a@example.com" in unknown else ["First.", "Second."])
    mail.unknown = []
    assert notices.deliver(database) == notices.deliver(database) == []
    assert texts_of("a@example.com") == texts_of("b@example.com") == ["First.", "Second."]
