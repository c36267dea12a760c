import hashlib
import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.inputs import MonthRefused, open_pool
from tests.publishing import publish_month


def ecr(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_check_passes_a_sound_pool_and_says_what_it_did_not_read(case):
    pool = case().set("units", 2, Notes="new")
    (pool.path / "sales.csv").write_text("x")
    result = ecr("check", pool.path)
    assert result.exit_code == 0
    assert "2024-01: ready to run (3 hours, 3 units, 2 transactions" in result.output
    assert "not read: sales.csv\n  not read: units.csv, column Notes" in result.output


def test_check_gives_the_findings_as_json(case):
    result = ecr("check", case().set("generation", 3, mwh="4OO").path, "--json")
    report = json.loads(result.output)
    assert (result.exit_code, report["ok"]) == (1, False)
    expected = {
        "month": "2024-01",
        "severity": "error",
        "path": "2024-01/generation.csv",
        "row": 3,
        "column": "mwh",
        "value": "4OO",
    }
    assert report["findings"][0].items() >= expected.items()


def test_check_takes_the_months_asked_for(case):
    pool = case()
    (pool.path / "2024-02").mkdir()
    statuses = [
        ecr("check", pool.path, *more).exit_code
        for more in ([], ["--month", "2024-01"], ["--month", "2024-03"], ["--month", "March"])
    ]
    assert statuses == [1, 0, 1, 2]


def test_check_gives_json_even_for_bad_settings_or_no_months(tmp_path):
    for settings, code in (('name = "x"', "bad_settings"), ('name = "x"\ntimezone = "UTC"', "no_months")):
        (tmp_path / "pool.toml").write_text(settings)
        assert [
            finding["code"] for finding in json.loads(ecr("check", tmp_path, "--json").output)["findings"]
        ] == [code]


def test_check_imports_neither_dagster_nor_duckdb_and_writes_nothing(case):
    pool = case()
    before = sorted(pool.path.rglob("*"))
    code = (
        "import sys; from ecr_assets.cli.main import main; main(standalone_mode=False); print(*sys.modules)"
    )
    output = subprocess.run(
        [sys.executable, "-c", code, "check", pool.path], capture_output=True, check=True
    ).stdout
    assert not {b"dagster", b"duckdb", b"openpyxl"} & set(output.split())
    assert sorted(pool.path.rglob("*")) == before


def test_a_refused_month_leaves_the_database_untouched(case, tmp_path):
    pool, database = case(), tmp_path / "ecr.duckdb"
    publish_month(database, open_pool(pool.path), "2024-01")
    before = hashlib.sha256(database.read_bytes()).digest()
    with pytest.raises(MonthRefused):
        publish_month(database, open_pool(pool.set("owners", 2, percent="90").path), "2024-01")
    assert hashlib.sha256(database.read_bytes()).digest() == before


def test_check_says_how_each_file_was_read_and_shows_a_table_as_understood(case, tmp_path):
    block = "Start (CST),End (CST),transaction,kW,sequence\n2024-01-15 12:30,2024-01-15 14:00,a,50000,2\n"
    pool = case().write("mho_schedules", block)
    assert (
        "read: 2024-01/mho_schedules.csv: rows by hour and transaction; starts and ends on UTC-06:00; "
        "1 row moved 1 hour later, to the pool's clock; mwh converted from kW (× 0.001); "
        "rows spread over their hours, MW averaged\n"
    ) in ecr("check", pool.path).output
    hourly = "date,hour_ending,transaction,mwh,sequence\n2024-01-15,14,A,25,2\n2024-01-15,15,A,50,2\n"
    assert ecr("check", pool.path, "--show", "mho_schedules").output == hourly
    saving = ["check", pool.path, "--show", "mho_schedules", "--output", tmp_path / "shown.csv"]
    assert [ecr(*saving).exit_code, ecr(*saving).exit_code] == [0, 1]  # no file is overwritten
    assert (tmp_path / "shown.csv").read_text("utf-8-sig") == hourly
