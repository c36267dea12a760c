"""Corrections to the method's example, and what they leave to bill."""


def set_cedar(site, cents):
    """Cedar's actual rate, against an estimate of 230. Each cent is worth $5.375 to sale A's 537.5 MMBtu."""
    site.file("fuel_actual").write_text(
        f"unit,fuel_151_cents_per_mmbtu\nAlder,180\nBirch,180\nCedar,{cents}\n"
    )


def set_terms(site, a="cost,,", b="cost,,", buyer_of_a="Company A"):
    """Each sale's billed_at, adder_percent and adder_usd_per_mwh."""
    site.file("transactions").write_text(
        "transaction,direction,company,state,type,billed_at,adder_percent,adder_usd_per_mwh\n"
        f"A,delivery,{buyer_of_a},PA,short_term,{a}\nB,delivery,Company B,PA,short_term,{b}\n"
    )


def set_price(site, usd):
    """Of sale A's 50 MWh."""
    site.file("mho_schedules").write_text(
        "date,hour_ending,transaction,mwh,sequence,price_usd_per_mwh\n"
        f"2024-01-15,14,A,50,2,{usd}\n2024-01-15,14,B,100,1,25\n"
    )


def append(site, table, *lines):
    file = site.file(table)
    file.write_text(file.read_text() + "".join(f"{line}\n" for line in lines))


def left(site):
    """By buyer, where anything is."""
    query = "SELECT company, sum(left_usd)::DOUBLE AS usd FROM amounts_due GROUP BY 1 HAVING usd <> 0"
    return dict(site.rows(query))


def warned(site, code):
    return [message for (message,) in site.rows(f"SELECT message FROM exceptions WHERE code = '{code}'")]
