"""`ecr what-if`."""

import json

import pytest

from tests.billing.support import set_cedar
from tests.warehouse.support import Site


@pytest.fixture
def changes(tmp_path_factory):
    return tmp_path_factory.mktemp("changes")


def owed(site, *arguments):
    found = json.loads(site.ecr("what-if", site.pool, *arguments, "--json").output)
    return {each["name"]: each["change_usd"] for each in found["buyers"]}


def files_of(site):
    return {path: path.read_bytes() for path in site.database.parent.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "fuel_estimated",
            "unit,fuel_151_cents_per_mmbtu\nCedar,240\n",
            {"Company A": 53.75},
        ),  # 537.5 × $0.10
        ("fuel_actual", "unit,fuel_152_cents_per_mmbtu\nBirch,12\n", {"Company B": 21.5}),  # 1,075 × $0.02
        ("heat_rates", "unit,a,b,c\nCedar,150,11,0.01\n", {"Company A": 125}),  # 50 MMBtu more × $2.50
        (
            "mho_schedules",
            "date,hour_ending,transaction,mwh,sequence\n2024-01-15,14,A,50,2\n",
            {"Company B": -2150},
        ),
    ],
)
def test_a_table_is_laid_over_the_month_and_nothing_is_written(closed_once, changes, name, text, expected):
    (changes / f"{name}.csv").write_text(text)
    before = files_of(closed_once)
    assert owed(closed_once, changes) == expected
    assert files_of(closed_once) == before


def test_it_starts_from_the_files_as_a_run_would_take_them(frozen, changes):
    frozen.edit("heat_rates", "Cedar,0,150,10", "Cedar,0,150,12")  # which is held back
    set_cedar(frozen, 240)
    (changes / "fuel_actual.csv").write_text("unit,fuel_151_cents_per_mmbtu\nCedar,250\n")
    said = frozen.says("what-if", changes)
    assert "have not been run" in said and "Company A 1,397.50 1,451.25 +53.75" in said


def test_a_method_is_worth_the_same_before_the_run_as_in_the_diff_after_it(tmp_path):
    site = Site.of("what-may-rise", tmp_path)
    foreseen = owed(site, "--method", "stack")
    assert foreseen and not site.database.exists()
    site.run()
    site.set('method = "stack"')
    site.edit("transactions", "Company A", "Company C")
    site.run()
    rules = json.loads(site.ecr("diff", "--json").output)["rules"]
    assert {f"Company {each['name']}": each["change_usd"] for each in rules["deliveries"]} == foreseen
    assert "The method changed from redispatch to stack" in site.says("diff")


def test_bad_changes_are_refused_by_name(closed_once, changes):
    assert "or give --method" in closed_once.says("what-if", status=2)
    (changes / "notes.txt").write_text("Cedar at 255")
    assert "no table that ECR knows" in closed_once.says("what-if", changes, status=1)
    for rows, words in (
        ("Cedr,255", "Cedr"),
        ("Cedar,high", "high"),
        ("Cedar,250\nCedar,255", "fuel_actual.csv"),
    ):
        (changes / "fuel_actual.csv").write_text(f"unit,fuel_151_cents_per_mmbtu\n{rows}\n")
        assert words in closed_once.says("what-if", changes, status=1)
