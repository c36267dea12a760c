"""Each chat service gets the form that it documents, in which users' text is not markup."""

import pytest

from ecr_assets.watch import notices

CAUSE = "Unit <users/all> is unknown.\n``` [Cédar](x)"
LINK = "http://127.0.0.1:3000/runs/run-1"


@pytest.fixture
def body_of(webhook, database, monkeypatch):
    def post(form, cause=CAUSE):
        monkeypatch.setenv("ECR_WEBHOOK_FORMAT", form)
        notices.post(database, "2024-01", "refused", cause, "run-1")
        assert notices.deliver(database) == []
        return webhook.received[-1]

    return post


def test_the_default_has_the_facts_and_a_text_for_slack(body_of, database):
    text = f"The files of 2024-01 are refused.\nUnit &lt;users/all&gt; is unknown.\n``` [Cédar](x)\n{LINK}"
    facts = {"database": str(database), "month": "2024-01", "kind": "refused", "cause": CAUSE, "link": LINK}
    assert body_of("") == body_of("slack") == facts | {"text": text}


def test_google_chat_gets_a_text_alone(body_of):
    cause = "Unit \u2039users/all\u203a is unknown.\n''' [Cédar](x)"
    assert body_of("google-chat") == {
        "text": f"*The files of 2024-01 are refused*\n```\n{cause}\n```\n{LINK}"
    }


def test_teams_gets_an_adaptive_card(body_of, webhook):
    webhook.status = 202
    body = body_of("teams")
    [attachment] = body["attachments"]
    assert (body["type"], attachment["contentType"]) == ("message", "application/vnd.microsoft.card.adaptive")
    headline, *lines = attachment["content"]["body"]
    assert headline["text"] == "The files of 2024-01 are refused"
    assert [line["inlines"] for line in lines] == [
        [{"type": "TextRun", "text": t}] for t in CAUSE.splitlines()
    ]
    assert attachment["content"]["actions"][0]["url"] == LINK


@pytest.mark.parametrize("form", ["teams", "google-chat"])
@pytest.mark.parametrize("cause", ["\U0001f525" * 50_000, "x\n" * 50_000], ids=["wide", "long"])
def test_a_long_cause_is_cut_to_what_the_service_takes(body_of, webhook, form, cause):
    """Teams takes 28 KB, and Google Chat 32,000 bytes."""
    assert "The rest is at the link" in str(body_of(form, cause))
    assert webhook.size < 28_000
