"""The identities that any history of runs, billings, repeats and restores keeps. Set ECR_SEEDS for more."""

import os
import random
import shutil

import duckdb
import pytest

from tests.billing.support import set_cedar, set_price, set_terms

_SUMS = {
    "latest": "SELECT company, sum(due_usd) FROM due_history JOIN months USING (month, revision)",
    "standing": "SELECT company, sum(after_usd - before_usd) FROM billing_lines JOIN billings "
    "USING (month, billing) WHERE stands",
    "due less left": "SELECT company, sum(due_usd - left_usd) FROM amounts_due",
    "invoiced": "SELECT company, sum(amount_usd) FROM invoices",
    "revenue": "SELECT company, sum(credit_usd - debit_usd) FROM journal WHERE account = '447'",
    "unbalanced": "SELECT billing, sum(debit_usd - credit_usd) FROM journal",
    "members": "SELECT 'all', sum(owed_usd) FROM member_settlements",
}


class Books:
    """The test's own: what was due, by buyer, at each billing that stands, and every invoice ever issued."""

    def __init__(self, site, draw):
        self.site, self.draw = site, draw
        self.standing, self.issued, self.backups, self.done = [], {}, [None], set()
        self.count = 0

    def edit(self):
        site, draw = self.site, self.draw
        match draw.randrange(5):
            case 0:
                site.file("fuel_actual").unlink(missing_ok=True)
            case 1:
                set_price(site, draw.randrange(3000, 4000) / 100)
            case 2:
                east = draw.randrange(1, 100)
                owners = f"Alder,East,100\nBirch,West,100\nCedar,East,{east}\nCedar,West,{100 - east}\n"
                site.file("owners").write_text(f"unit,member,percent\n{owners}")
            case _:
                terms = ["cost,,", "price,,", "cost,7.5,", "cost,,1.333"]
                set_terms(
                    site, draw.choice(terms), draw.choice(terms), draw.choice(["Company A", "Company B", "C"])
                )
        if draw.random() < 0.5:
            set_cedar(site, draw.randrange(231, 260))
        site.run(restate=draw.random() < 0.5)
        if draw.random() < 0.3:
            assert not site.run().is_new_revision

    def bill(self):
        action = self.draw.choice(["correct", "void", "correct"]) if self.standing else "close"
        words = {
            "close": ["close"],
            "correct": ["close", "--correction"],
            "void": ["void", "--note", f"Mistake {self.count}"],
        }[action]
        result = self.site.ecr(words[0], self.site.pool, *words[1:])
        if result.exit_code == 0:
            self.done.add(action)
            self.count += 1
            self.standing = (
                self.standing[:-1] if action == "void" else [*self.standing, self.sums()["latest"]]
            )
        else:
            assert "Nothing is left to bill" in result.output or "have changed since" in result.output
        if self.draw.random() < 0.5:
            self.done.add("repeat")
            self.site.ecr(words[0], self.site.pool, *words[1:])

    def reissue(self):
        """To a new address, and then once more, which must record nothing."""
        query = "SELECT invoice, company FROM invoices JOIN billings USING (month, billing) WHERE stands"
        if standing := self.site.rows(f"{query} ORDER BY 1"):
            number, company = self.draw.choice(standing)
            buyers = f"company,address\n{company},{len(self.issued)} Elm Street\n"
            (self.site.pool / "buyers.csv").write_text(buyers)
            assert "is issued again" in self.site.says("reissue", "--invoice", number)
            assert "Nothing was recorded" in self.site.says("reissue", "--invoice", number)
            self.done.add("reissue")
            self.check()

    def back_up(self):
        self.backups.append(
            shutil.copy(self.site.database, self.site.database.with_name(f"{len(self.backups)}.bak"))
        )

    def restore(self):
        """An earlier backup, or else nothing at all. A run may come before anyone notices."""
        self.site.database.unlink()
        if backup := self.draw.choice(self.backups):
            shutil.copy(backup, self.site.database)
        if self.draw.random() < 0.5:
            self.edit()
        if not self.site.database.exists() or self.site.value("SELECT count(*) FROM billings") < self.count:
            self.done.add("restore")
            assert "ecr recover" in self.site.says("close", "--correction", status=1)
        self.site.says("recover")
        assert "Put back" not in self.site.says("recover")
        self.site.run()

    def sums(self):
        with duckdb.connect(self.site.database, read_only=True) as con:
            found = {name: con.execute(f"{query} GROUP BY 1").fetchall() for name, query in _SUMS.items()}
        return {name: {key: usd for key, usd in rows if usd} for name, rows in found.items()}

    def check(self):
        sums, stands = self.sums(), self.standing[-1] if self.standing else {}
        del sums["latest"]
        assert sums.pop("unbalanced") == {}
        assert sums.pop("members").get("all", 0) == sum(stands.values())
        assert sums == dict.fromkeys(sums, stands)
        assert self.site.value("SELECT count(*) FROM billings") == self.count
        invoices = self.site.rows(
            "SELECT (invoice, sent.issue), (company, amount_usd, md5(page)) FROM invoices "
            "JOIN invoice_documents AS sent USING (invoice)"
        )
        assert len(dict(invoices)) == len(invoices) and self.issued.items() <= dict(invoices).items()
        self.issued = dict(invoices)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("ECR_SEEDS", "1"))))
def test_no_number_is_used_twice_and_everything_adds_up_to_what_stands(published, seed):
    """A history goes on until everything has been done in it."""
    books = Books(published, random.Random(seed))
    if seed % 2 == 0:
        published.set('closed_months = "frozen"')
    set_price(published, 34)
    while books.done != {"close", "correct", "void", "repeat", "reissue", "restore"}:
        books.edit()
        books.back_up()
        books.bill()
        books.check()
        if books.draw.random() < 0.4:
            books.reissue()
        if books.draw.random() < 0.4:
            books.restore()
            books.check()
    published.says("verify")
