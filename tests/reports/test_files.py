"""Which files `ecr report` writes, and where."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from ecr_assets.reports.names import file_names
from tests.reports.support import bill, write
from tests.warehouse.support import STACK_ACTUAL, stack_site


def test_no_name_leads_out_of_the_folder(oddly_named_reports):
    folder = oddly_named_reports["report.html"].parent
    assert len(oddly_named_reports) == 11  # two each for the pool, two buyers and two members; the index
    assert set(folder.parent.rglob("*")) == {folder, *oddly_named_reports.values()}
    assert "statement-a-b.html" in oddly_named_reports


def test_buyers_with_like_names_get_different_files():
    buyers = ["a/b", "a\\b", "A B", "..", ".", "=1+1", "Énergie", "x" * 300, "x" * 301, "電" * 99]
    names = file_names(buyers).values()
    assert len({name.casefold() for name in names}) == len(buyers)
    assert all(re.fullmatch(r"[\w-]+", name) and len(name.encode()) < 100 for name in names)


def test_one_buyers_statement_is_written_alone(stack, tmp_path):
    files = write(stack, tmp_path, "--buyer", "company a")
    assert list(files) == ["statement-company-a.html", "statement-company-a.xlsx"]
    assert set(tmp_path.iterdir()) == set(files.values())


def test_the_same_revision_gives_the_same_bytes(stack, stack_reports, tmp_path):
    first, second = stack_reports, write(stack, tmp_path)
    assert [path.read_bytes() for path in first.values()] == [path.read_bytes() for path in second.values()]


def test_what_is_out_of_date_is_removed_and_a_users_own_files_are_not(stack_reports, tmp_path):
    out = Path(shutil.copytree(stack_reports["report.html"].parent, tmp_path / "out"))
    old = out / "2024-01-statement-company-a.html"
    own = [Path(shutil.copy(old, out / "2024-01-statement-company-a-sent.html")), old.with_suffix(".xlsx")]
    openpyxl.load_workbook(own[1]).save(own[1])
    for name in (
        "notes.txt",
        "2024-01-statement-mine.html",
        "2023-12-statement-company-a.html",
        "index.html",
    ):
        own.append(out / name)
        own[-1].write_text("Mine")
    before = [path.read_bytes() for path in own]
    site = stack_site(tmp_path)
    site.edit("transactions", "Company A", "New name")
    site.run()
    done = site.ecr("report", "--out", out)
    assert set(out.iterdir()) == {*own, *map(Path, done.stdout.splitlines())}
    assert [path.read_bytes() for path in own] == before
    assert f"Removed {old}" in done.stderr
    assert f"{own[1]} was left as it is" in done.stderr


def test_writing_for_one_buyer_removes_only_what_has_gone_out_of_date(tmp_path):
    site, out = stack_site(tmp_path), tmp_path / "out"

    def pages_after(buyer):
        write(site, out, "--buyer", buyer)
        return {path.stem.removeprefix("2024-01-") for path in out.glob("*.html")}

    bill(site)
    for_a, for_b = ({f"invoice-1-company-{each}", f"statement-company-{each}"} for each in "ab")
    assert pages_after("Company A") == for_a
    assert pages_after("Company B") == for_a | for_b
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    assert pages_after("Company B") == {"invoice-1-company-a", *for_b}
    site.ecr("void", "--note", "A mistake")
    assert pages_after("Company B") == {
        "VOID-invoice-1-company-b",
        "invoice-2-company-b",
        "statement-company-b",
    }


def test_the_work_folder_loses_the_first_releases_statements_and_gains_an_index(stack, tmp_path):
    site = replace(stack, database=Path(shutil.copy(stack.database, tmp_path)))
    folder = tmp_path / "ecr.duckdb.work/reports/2024-01"
    folder.mkdir(parents=True)
    (folder / "2024-01-statement-old-name.html").write_text("<h1>Statement for Old name</h1>")
    (folder / "2024-01-statement-old-name.xlsx").write_text("That release put no seal on its files.")
    (folder / "2024-01-statement-mine.html").write_text("Mine")
    assert site.ecr("report").exit_code == 0
    assert not list(folder.glob("*old-name*"))
    assert (folder / "2024-01-statement-mine.html").exists()
    assert 'href="2024-01/2024-01-report.html"' in (folder.parent / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--buyer", "Compny A"], 1, "Did you mean 'Company A'?"),
        (["--buyer", "Company A", "--hour", "2024-01-15 14"], 2, "does not go with --buyer"),
        (["--hour", "2024-01-15 9"], 1, "no delivery in the hour 2024-01-15 9"),
        (["--month", "2024-02"], 1, "It has 2024-01"),
        (["--billing", "1"], 1, "has not been billed"),
        (["--billing", "1", "--revision", "1"], 2, "does not go with --revision"),
        (["--revision", "3"], 1, "Its latest is 1"),
    ],
)
def test_a_mistake_gets_a_plain_answer_and_no_file(stack, tmp_path, arguments, status, message):
    done = stack.ecr("report", "--out", tmp_path, *arguments)
    assert done.exit_code == status
    assert message in done.stderr
    assert not list(tmp_path.iterdir())
