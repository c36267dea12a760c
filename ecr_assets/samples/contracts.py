"""The synthetic pool's transactions."""

import numpy as np
import pandas as pd

from ecr_assets.samples import fleet

_BUYERS = (
    ("HARBOR", "Harborview Municipal", "PA"),
    ("LAKESIDE", "Lakeside Cooperative", "OH"),
    ("PRAIRIE", "Prairie Junction Power", "IN"),
    ("GRANITE", "Granite Hollow Electric", "VA"),
    ("BAYOU", "Bayou Bend Energy", "KY"),
    ("SUMMIT", "Summit Pass Utilities", "WV"),
)
_TYPES = ("short_term", "economy", "limited_term")

FIRM = "HARBOR-FIRM"  # runs day and night, partly from the nuclear unit
SHARERS = ("LAKESIDE-1", "PRAIRIE-1")  # share a stated amount of one unit
RESALE = "GRANITE-1"  # takes part of a purchase
SPINNING = "BAYOU-1"  # asks for a unit to be kept on
GROUPED = ("SUMMIT-1", "HARBOR-2")  # have one sequence
WITHOUT_LOSSES = (SHARERS[1], SPINNING)

# Each has the standby unit on one day of the week, from two hours before its schedule starts. In those
# hours its type and block place it beside the firm sale (firm, block 2) by the rule that is noted.
STANDBY_SALES = (
    ("LAKESIDE-MON", "firm", 2),  # a
    ("PRAIRIE-TUE", "firm", 1),  # b
    ("GRANITE-WED", "firm", 3),  # c
    ("BAYOU-THU", "firm", 5),  # d
    ("SUMMIT-FRI", "emergency", 1),  # e
)
FEWEST_DELIVERIES = 7 + len(STANDBY_SALES)

PURCHASES = ("BUY-ECONOMY", "BUY-PEAK", "BUY-TERM")
_SELLERS = ("Ironwood Marketing", "Saltmarsh Generation", "Red Mesa Power")


def make_transactions(deliveries: int, axes: list[str]) -> pd.DataFrame:
    rows = [(FIRM, *_BUYERS[0][1:], "firm", 2)]
    for n in range(1, deliveries - len(STANDBY_SALES)):
        prefix, company, state = _BUYERS[n % len(_BUYERS)]
        rows.append((f"{prefix}-{n // len(_BUYERS) + 1}", company, state, _TYPES[n % 3], 1 + n % 4))
    for (name, kind, block), (_, company, state) in zip(STANDBY_SALES, _BUYERS[1:], strict=True):
        rows.append((name, company, state, kind, block))
    sales = pd.DataFrame(rows, columns=["transaction", "company", "state", "type", "block"])
    sales.insert(1, "direction", "delivery")
    lossless = sales["transaction"].isin(WITHOUT_LOSSES) | (sales.index % 9 == 8)
    sales["losses"] = np.where(lossless, "no", "yes")
    purchases = pd.DataFrame(
        {
            "transaction": PURCHASES,
            "direction": "receipt",
            "company": _SELLERS,
            "state": ["MI", "NC", "IL"],
            "type": ["economy", "short_term", "limited_term"],
            "axis": np.resize(axes[::-1], len(PURCHASES)),
            "economy": ["yes", "no", "no"],
        }
    )
    return pd.concat([sales, purchases], ignore_index=True)


def with_terms(transactions: pd.DataFrame) -> pd.DataFrame:
    """Economy sales are billed at their price. The rest are at cost, and most of those have an adder."""
    is_sale, kind = transactions["direction"] == "delivery", transactions["type"]
    return transactions.assign(
        reference=("Contract " + (transactions.index + 101).astype("str")).where(is_sale),
        billed_at=kind.map({"economy": "price"}).fillna("cost").where(is_sale),
        adder_percent=kind.map({"firm": 10, "emergency": 10}).where(is_sale),
        adder_usd_per_mwh=kind.map({"limited_term": 2.5}).where(is_sale),
    )


def make_buyers() -> pd.DataFrame:
    rows = [
        (company, f"{100 * number} Sample Street, Anytown, {state}", 20 if number % 2 else 30)
        for number, (_, company, state) in enumerate(_BUYERS, 1)
    ]
    buyers = pd.DataFrame(rows, columns=["company", "address", "days_to_pay"])
    return buyers.assign(terms=[f"Net {days} days" for days in buyers["days_to_pay"]])


def make_exclusions() -> pd.DataFrame:
    rows = [(SHARERS[0], fleet.RESERVED), (SHARERS[1], PURCHASES[1])]
    return pd.DataFrame(rows, columns=["transaction", "source"])
