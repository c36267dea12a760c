"""The documents of a month that may be sent, and the names of their files."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ecr_assets.errors import UserError
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.invoices.account import Account
from ecr_assets.reports.invoices.documents import invoice, statement
from ecr_assets.reports.invoices.issued import Issued
from ecr_assets.reports.invoices.layout import BuyerDocument
from ecr_assets.reports.member_statement import MemberStatement, members_of

_NAME_BYTES = 60


class Paper(NamedTuple):
    """A page and a workbook. `name` follows the month in the names of their files."""

    name: str
    make: Callable[[], BuyerDocument | MemberStatement]
    is_invoice: bool = False


def invoices(account: Account, buyer: str | None, billing: int | None, show_members: bool) -> Iterator[Paper]:
    """A voided invoice is marked so. It is also given as it was sent if its billing is asked for."""
    for issued in _chosen(account, buyer, billing):
        name, make = (
            invoice_name(account, issued),
            partial(invoice, account, issued, show_members=show_members),
        )
        yield Paper(name, partial(make, as_sent=False), is_invoice=True)
        if issued.billing.voided_by and billing:
            yield Paper(name.removeprefix("VOID-"), partial(make, as_sent=True), is_invoice=True)


def invoice_name(account: Account, issued: Issued) -> str:
    billing = issued.billing
    parts = file_names([each.to.company for each in account.invoices if each.billing == billing])
    return f"{'VOID-' if billing.voided_by else ''}invoice-{billing.billing}-{parts[issued.to.company]}"


def _chosen(account: Account, buyer: str | None, billing: int | None) -> list[Issued]:
    month, number = account.shown.revision.month, account.shown.revision.revision
    chosen = account.invoices_to(buyer) if buyer else account.invoices
    if billing is None:
        return [each for each in chosen if each.billing.revision == number or not account.is_superseded]
    if not account.billings:
        raise UserError(f"{month} has not been billed, so it has no invoices. Use `ecr close` first.")
    if billing > len(account.billings):
        raise UserError(f"{month} has no billing {billing}. Its last is {len(account.billings)}.")
    if not (chosen := [each for each in chosen if each.billing.billing == billing]):
        whose = f"the amounts of {buyer}" if buyer else "any buyer's amounts"
        raise UserError(f"Billing {billing} of {month} did not change {whose}, so there is no invoice.")
    return chosen


def buyer_statements(account: Account, buyer: str | None, show_members: bool) -> Iterator[Paper]:
    for name, part in file_names(account.buyers).items():
        if buyer in (None, name):
            yield Paper(f"statement-{part}", partial(statement, account, name, show_members=show_members))


def member_statements(figures: Figures) -> Iterator[Paper]:
    for name, part in file_names(members_of(figures)).items():
        yield Paper(f"member-{part}", partial(MemberStatement, figures, name))


def file_names(names: Sequence[str]) -> dict[str, str]:
    """For each name, letters, digits and hyphens that any file system takes and tells apart."""
    words = {name: "-".join(re.findall(r"[^\W_]+", name.casefold())) for name in names}
    short = {name: part.encode()[:_NAME_BYTES].decode(errors="ignore") for name, part in words.items()}
    uses = Counter(short.values())
    return {
        name: part if part and uses[part] == 1 else f"{part}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, part in short.items()
    }
