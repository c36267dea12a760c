"""Which files `ecr report` writes, and where."""

import re

import pytest

from ecr_assets.reports.files import file_names
from tests.reports.support import write
from tests.warehouse.support import stack_site


def test_no_name_leads_out_of_the_folder(oddly_named_reports):
    folder = oddly_named_reports["report.html"].parent
    assert len(oddly_named_reports) == 6  # a page and a workbook for the pool and each of two buyers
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


def test_the_same_revision_gives_the_same_bytes(stack, tmp_path):
    first, second = (write(stack, tmp_path / name) for name in ("first", "second"))
    assert [path.read_bytes() for path in first.values()] == [path.read_bytes() for path in second.values()]


def test_a_renamed_buyer_keeps_no_outdated_statement_in_the_work_folder(tmp_path):
    site = stack_site(tmp_path)
    for old, new in (("Company A", "Old name"), ("Old name", "New name")):
        site.edit("transactions", old, new)
        site.run()
        assert site.ecr("report").exit_code == 0
    folder = tmp_path / "ecr.duckdb.work/reports/2024-01"
    assert sorted(path.stem for path in folder.glob("*.html")) == [
        "2024-01-report",
        "2024-01-statement-company-b",
        "2024-01-statement-new-name",
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--buyer", "Compny A"], 1, "Did you mean 'Company A'?"),
        (["--buyer", "Company A", "--hour", "2024-01-15 14"], 2, "does not go with --buyer"),
        (["--hour", "2024-01-15 9"], 1, "no delivery in the hour 2024-01-15 9"),
        (["--month", "2024-02"], 1, "It has 2024-01"),
        (["--revision", "3"], 1, "Its latest is 1"),
    ],
)
def test_a_mistake_gets_a_plain_answer_and_no_file(stack, tmp_path, arguments, status, message):
    done = stack.ecr("report", "--out", tmp_path, *arguments)
    assert done.exit_code == status
    assert message in done.stderr
    assert not list(tmp_path.iterdir())
