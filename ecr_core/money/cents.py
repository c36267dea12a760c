"""How an amount is rounded to the cent, and how it is written. Whatever prints dollars comes here."""

import math
from decimal import Decimal

# Amounts are read to a millionth of a dollar, so that 1.005 is a half cent although its float is just under.
TICKS_PER_CENT = 10_000
TICKS_PER_USD = 100 * TICKS_PER_CENT
HALF_A_CENT = 0.005


def round_cents(usd: float | Decimal) -> int:
    """Dollars as whole cents, half away from zero."""
    ticks = round(usd * TICKS_PER_USD)
    cents = (abs(ticks) + TICKS_PER_CENT // 2) // TICKS_PER_CENT
    return cents if ticks >= 0 else -cents


def rounded(usd: float | Decimal) -> float:
    """Dollars to the cent, half away from zero."""
    return round_cents(usd) / 100


def money(usd: float | Decimal) -> str:
    """For a column of dollars: 1,234.50 or -1,234.50."""
    return f"{rounded(usd):,.2f}" if math.isfinite(usd) else str(usd)


def dollars(usd: float | Decimal) -> str:
    """For a sentence: $1,234.50 or -$1,234.50."""
    return f"${money(usd)}".replace("$-", "-$")
