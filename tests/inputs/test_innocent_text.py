"""Titles, notes and extra columns in the words of ordinary reports change nothing, and draw no finding."""

import os
import random

import pytest

ROUNDS = int(os.environ.get("ECR_TEXT_ROUNDS", "12"))

LINES = """
Report run 08/02/2025 9:14 a.m. CDT
Printed Aug 2 2025 (CDT)
Generated on 2025-08-02T13:07:54Z by the settlements server (UTC)
Report generated: 08/02/2025 13:07:54 EST
Data as of 08/01/2025 06:00 MST
Last refreshed 7:45 AM Pacific Time
Checkout closes at 14:30 CPT each business day
Questions? Call the desk, 8-5 CST
Sales by hour: CT units excluded
Includes CT and CC units
Central Station and Mountain View plants
Eastern Division
Pacific Gas interconnection
Prepared by KW
Reviewed: GW
KW
Approved by M. W. for FY2026, period 1
Cancelled tags are excluded
Void and denied schedules have been removed
Supersedes the report of June 30, 2025
Final
Confidential - do not distribute
Page 1 of 1
Source: the energy accounting system
Contract dated March 2019, as amended in May 2021
Peak demand: 1.2 GW on July 28
Retail customers pay 11 cents/kWh
Installed capacity 850,000 kW
Total for the year to date: 4,210 GWh
Net of station service; gross receipts tax is billed separately
Non-Firm and Firm
Bad weather delayed two coal trains
On-peak hours are HE 8 to HE 23
Daylight saving time ends on November 2
Version 3
"""
COLUMNS = {
    "Notes": [
        "bad coal",
        "",
        "cancelled outage, unit stayed on",
        "pending review by KW",
        "see 08/02 e-mail, 9:14 CDT",
    ],
    "Description": ["Void fill", "CT start", "Estimated time of return 14:00"],
    "Dispute Status": ["Withdrawn", "Open", "Denied", ""],
    "Invoice Status": ["Void", "Paid", "Pending"],
    "Payment Status": ["Rejected", "Received"],
    "Status": ["Firm", "Non-Firm", "Final", "Implemented", "Online"],
    "Region": ["PA", "CT", "Central", "Eastern", "MT"],
    "Zone": ["CT", "WEST", "ME", "N.Y.C."],
    "Plant Type": ["CT", "ST", "CC"],
    "Initials": ["KW", "GW", "MW"],
    "Fiscal Period": ["1", "7", "13"],
    "Fiscal Year": ["2026", "2025"],
    "Contract Expiry": ["2023-06-30", "2027-12-31"],
    "Last Updated": ["2025-08-02 09:14", "2025-08-03 10:30"],
    "Printed At (CDT)": ["08/02/2025 09:14"],
    "Cost Center": ["4100", "4200"],
    "Account No": ["501", "547"],
    "Entered By": ["jdoe", "MST"],
    "Capacity Factor": ["0.61", "0.4"],
}


def dress(rows, rng):
    head, *body = rows
    for name in rng.sample(sorted(COLUMNS), rng.randrange(4)):
        place = rng.randrange(len(head) + 1)
        head = [*head[:place], name, *head[place:]]
        body = [[*row[:place], rng.choice(COLUMNS[name]), *row[place:]] for row in body]
    title, notes = (
        [[line] for line in rng.sample(LINES.strip().splitlines(), rng.randrange(4))] for _ in "ab"
    )
    return [*title, head, *body, *([[]] * rng.randrange(2)), *notes]


@pytest.mark.parametrize(
    "name", ["stack", "direct-allocation", "exclusions-and-must-run", "pumping-and-adjustment"]
)
def test_innocent_text_changes_nothing(case, name):
    pool = case(name)
    plain, clean = pool.hashes(), {table: pool.rows(table) for table in pool.parsed().files}
    for seed in range(ROUNDS):
        rng = random.Random(f"{name} {seed}")
        for table, rows in clean.items():
            pool.write(table, dress(rows, rng), suffix=rng.choice([".csv"] * 9 + [".xlsx"]))
        assert [str(finding) for finding in pool.said()] == [], seed
        assert pool.hashes() == plain, seed


@pytest.mark.parametrize("table", ["generation", "fuel_estimated"])
def test_every_line_is_innocent_over_headers_that_leave_things_open(case, table):
    """`Hour` and `Energy` say neither the end of the hour nor the unit, so a title could."""
    pool = case().replace("generation", "hour_ending,unit,mwh", "Hour,unit,Energy")
    plain, lines = pool.hashes(), [[line] for line in LINES.strip().splitlines()]
    pool.write(table, [*lines, *pool.rows(table)])
    assert [str(finding) for finding in pool.said()] == []
    assert pool.hashes() == plain
