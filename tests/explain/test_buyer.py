"""The form that can be sent to the buyer. The figures are those of the method's example: see `stack_site`."""

import re

import pytest

from ecr_assets.explain import explain
from ecr_assets.explain.text.blocks import print_blocks
from ecr_assets.explain.text.buyer import tell_buyer
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from tests.explain.support import printed_tables, said
from tests.reports.support import HOUR
from tests.warehouse.support import stack_site

PERIODS = [[], ["--hour", HOUR]]


@pytest.fixture(scope="module")
def with_terms(tmp_path_factory):
    """A costs $1,343.75 and pays 10% and $0.50 a MWh more. B costs $2,150.00 and pays $31.125 a MWh."""
    site = stack_site(tmp_path_factory.mktemp("terms"))
    site.file("transactions").write_text(
        "transaction,direction,company,type,billed_at,adder_percent,adder_usd_per_mwh\n"
        "A,delivery,Acme,firm,cost,10,0.5\nB,delivery,Bolt,firm,price,,\n"
    )
    site.file("mho_schedules").write_text(
        "date,hour_ending,transaction,mwh,sequence,price_usd_per_mwh\n"
        "2024-01-15,14,A,50,2,47.77\n2024-01-15,14,B,100,1,31.125\n"
    )
    site.run()
    return site


@pytest.mark.parametrize("period", PERIODS)
def test_a_sale_at_cost_shows_its_adders_and_no_price_member_or_other_buyer(with_terms, period):
    text = with_terms.ecr("explain", "A", "--for-buyer", *period).stdout
    assert [row["$"] for row in printed_tables(text)[-1]] == ["1,343.7500", "134.3750", "25.0000"]
    assert "1,503.1250" in text
    assert not re.findall(r"Bolt|\bB\b|47\.77|margin|revenue|East", text)
    assert "East" in said(with_terms, "A", "--for-buyer", "--show-members", *period)


@pytest.mark.parametrize("period", PERIODS)
def test_a_sale_at_price_shows_no_cost(with_terms, period):
    text = said(with_terms, "B", "--for-buyer", "--show-members", *period)
    assert "3,112.5000" in text
    assert not re.findall(r"Acme|2,150|margin|Birch|West|MMBtu|fuel|rates", text)


def test_the_months_amount_is_what_is_due(with_terms):
    due = dict(with_terms.rows("SELECT transaction_id, due_usd::DOUBLE FROM amounts_due"))
    assert due == {"A": 1503.13, "B": 3112.5}
    for name, usd in due.items():
        assert said(with_terms, name, "--for-buyer").endswith(f"month's amount is ${usd:,.2f}")
        assert f"which comes to ${usd:,.2f}" in said(with_terms, name)


def test_in_a_group_nothing_gives_away_the_others_schedule(tmp_path):
    site = stack_site(tmp_path)
    site.file("mho_schedules").write_text(
        "date,hour_ending,transaction,mwh,sequence\n2024-01-15,14,A,10,1\n2024-01-15,14,B,30,1\n"
    )
    site.run()
    text = said(site, "A", "--for-buyer", "--hour", HOUR)
    assert "108.0000 MMBtu" in text  # a quarter of Cedar's 432 MMBtu from 100 MW to 60
    assert not re.findall(r"25%|\b[346]0\.0|432", text)


def test_a_doubt_is_told_to_the_sender_and_not_to_the_buyer(published):
    done = published("supplemental-oil").ecr("explain", "A", "--for-buyer")
    assert "$15,190.50 is redispatch" in done.stdout
    assert "much_redispatch" in done.stderr
    assert "at stake" not in done.stdout


def test_no_form_of_a_mixed_month_names_another_sale_or_buyer_or_a_member(published, capsys):
    site = published("all-additions")
    sales = "FROM input_transactions WHERE direction = 'delivery'"
    companies = dict(site.rows(f"SELECT transaction, company {sales}"))
    members = [member for (member,) in site.rows("SELECT DISTINCT member FROM source_shares")]
    hours = site.rows(
        "SELECT transaction_id, list(hour_start_utc ORDER BY hour_start_utc) FROM hourly_sequence "
        f"WHERE transaction_id IN (SELECT transaction {sales} AND NOT balancing) GROUP BY ALL"
    )
    assert len(hours) > 5
    with reading(site.database) as con:
        stored = StoredMonth.open(con, site.month)
        for name, starts in hours:
            for hour in (None, *starts[::24]):
                print_blocks(tell_buyer(explain(stored, name, hour)))
            others = {*companies, *companies.values(), *members} - {name, companies[name]}
            assert not re.findall(rf"\b({'|'.join(map(re.escape, others))})\b", capsys.readouterr().out)
