"""A billing outlives a lost or restored database."""

import shutil
import subprocess
import sys
import zipfile

import pytest

from ecr_assets.warehouse.catalog import OF_A_REVISION
from ecr_assets.warehouse.paths import register_folder, reports_folder
from tests.billing.support import left, set_cedar
from tests.reports.support import write
from tests.warehouse.support import STACK_ACTUAL
from tests.warehouse.test_released import released

KILLED = """
import importlib, os, sys
from ecr_assets.cli.main import main
module, name = sys.argv.pop(1).rsplit(".", 1)
setattr(importlib.import_module(module), name, lambda *_, **__: os._exit(9))
main()
"""


@pytest.fixture(scope="session")
def corrected_once(once, closed_once):
    """Billing 2 is a true-up of $107.50, whose invoice is in `sent`. `backup` is from before its run."""

    def correct(folder):
        site = closed_once.copy_to(folder)
        site.says("backup", folder / "backup")
        set_cedar(site, 250)
        site.run()
        site.says("close", "--correction")
        write(site, folder / "sent", "--billing", 2)
        return site

    return once("example-corrected", correct)


@pytest.fixture
def restored(corrected_once, tmp_path):
    site = corrected_once.copy_to(tmp_path)
    shutil.copy(tmp_path / "backup", site.database)
    return site


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_after_a_restore_nothing_is_billed_until_the_billing_is_put_back(restored, tmp_path):
    sent = files_in(tmp_path / "sent")
    set_cedar(restored, 260)
    assert restored.run().revision == 2  # which is the number of the revision that was lost
    for words in (
        ["close", "--correction"],
        ["void", "--note", "No"],
        ["reissue", "--invoice", "202401-1-01"],
    ):
        assert "The database lacks billing 2 of 2024-01" in restored.says(*words, status=1)
    said = restored.says("report", "--out", tmp_path / "sent", "--buyer", "Company A")
    assert "lacks billing 2" in said and "so it was left as it is" in said
    assert sent.items() <= files_in(tmp_path / "sent").items()

    assert "Put back billing 2 of 2024-01" in restored.says("recover")
    assert left(restored) == {"Company A": 53.75}  # 10 cents more on 537.5 MMBtu
    assert "202401-3-01 Company A 1,451.25 1,505.00 53.75" in restored.says("close", "--correction")
    write(restored, tmp_path / "again", "--billing", 2)
    assert files_in(tmp_path / "again") == sent
    restored.says("verify", "--revision", 2)


def test_a_database_that_is_gone_is_made_again_from_the_register(corrected_once, restored):
    restored.database.unlink()
    assert "lacks billing 1 of 2024-01 and 1 more" in restored.says("close", status=1)
    restored.says("recover")
    was, now = corrected_once.contents(), restored.contents()
    assert {name for name in was if was[name] != now[name]} == {"publications", "exceptions"}
    assert "Put back" not in restored.says("recover")
    assert not restored.run().is_new_revision


def test_a_month_that_is_settled_by_nodes_comes_back_with_its_split_of_the_statement(published_case):
    site = published_case("market-settlement")
    site.says("close")
    before = site.contents()
    site.database.unlink()
    site.edit("market_statement", "Capacity,9000,", "Capacity,9100,")
    site.run()  # which takes the number of the billed revision
    site.says("recover")
    capacity = "SELECT revision, statement_usd FROM market_allocation_history WHERE charge = 'Capacity'"
    assert sorted(site.rows(capacity)) == [(1, 9000), (2, 9100)]
    for table in OF_A_REVISION:
        assert set(before[table]) <= set(site.contents()[table])
    site.says("verify", "--revision", 1)


def test_a_register_that_is_older_than_one_of_the_tables_is_still_put_back(restored):
    for path in register_folder(restored.database).glob("*.zip"):
        with zipfile.ZipFile(path) as file:
            parts = {name: file.read(name) for name in file.namelist()}
        del parts["market_allocation_history.parquet"]
        with zipfile.ZipFile(path, "w") as file:
            for name, content in parts.items():
                file.writestr(name, content)
    assert restored.run().revision == 2  # so the register's revision 2 has to be compared with it
    restored.says("recover")
    assert restored.rows("SELECT revision, amount_usd FROM billings WHERE billing = 2") == [(2, 107.5)]


def test_an_earlier_releases_invoices_are_put_back_once_they_have_been_stored(stack):
    stack.database.write_bytes(released(2))
    stack.file("fuel_actual").write_text(STACK_ACTUAL)
    stack.says("close", "--correction")  # which registers billing 1 before it stores its invoices
    papers = [f"FROM {table} ORDER BY ALL" for table in ("invoice_documents", "billed_fuel_clause")]
    stored = [stack.rows(query) for query in papers]
    assert stack.value("SELECT count(*) FROM invoice_documents WHERE billing = 1") == 2
    stack.database.write_bytes(released(2))
    stack.says("recover")
    assert [stack.rows(query) for query in papers] == stored

    shutil.rmtree(register_folder(stack.database))
    stack.says("recover")  # now both files have the first invoices
    stack.database.unlink()
    stack.says("recover")
    assert [stack.rows(query) for query in papers] == stored


def test_the_database_alone_is_whole_and_starts_a_register(corrected_once, tmp_path):
    site = corrected_once.copy_to(tmp_path)
    shutil.rmtree(register_folder(site.database))
    assert "Warning:" not in site.says("status") and not register_folder(site.database).exists()
    site.says("void", "--note", "Wrong")
    assert sorted(files_in(register_folder(site.database))) == [f"2024-01-billing-{n}.zip" for n in (1, 2, 3)]


def test_with_no_register_a_lost_billings_invoice_still_keeps_its_number_and_its_file(restored, tmp_path):
    shutil.rmtree(register_folder(restored.database))
    folder = shutil.copytree(tmp_path / "sent", reports_folder(restored.database, restored.month))
    assert "would be used twice" in restored.says("void", "--note", "Wrong", status=1)
    shutil.rmtree(folder)
    set_cedar(restored, 260)
    restored.run()
    restored.says("close", "--correction")
    sent = files_in(tmp_path / "sent")
    assert "Move it away" in restored.says("report", "--out", tmp_path / "sent", "--billing", 2)
    assert files_in(tmp_path / "sent") == sent


def test_a_database_that_was_billed_apart_from_its_register_is_refused(restored, tmp_path):
    kept = register_folder(restored.database).rename(tmp_path / "kept")
    restored.says("void", "--note", "Wrong")
    shutil.copytree(kept, register_folder(restored.database), dirs_exist_ok=True)
    for command in ("close", "recover"):
        assert "disagree on billing 2 of 2024-01" in restored.says(command, status=1)


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-40], lambda data: data[:3000] + b"damage" + data[3006:], lambda data: b""],
    ids=["cut short", "overwritten", "empty"],
)
def test_a_damaged_file_is_named_and_is_written_again_only_if_the_database_has_its_billing(restored, damage):
    first, second = sorted(register_folder(restored.database).iterdir())
    good, before = second.read_bytes(), restored.contents()
    second.write_bytes(damage(good))
    assert f"{second} is damaged, and the database lacks" in restored.says("recover", status=1)
    assert restored.contents() == before
    second.unlink()
    first.write_bytes(damage(first.read_bytes()))
    assert f"{first} is damaged" in restored.says("void", "--note", "Wrong", status=1)
    assert "Wrote billing 1 of 2024-01" in restored.says("recover")
    assert first.with_suffix(".damaged").exists() and "already closed" in restored.says("close")


def test_a_gap_in_the_register_is_named(restored):
    restored.database.unlink()
    (register_folder(restored.database) / "2024-01-billing-1.zip").unlink()
    assert "neither it nor the database has billing 1" in restored.says("recover", status=1)
    assert not restored.database.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "billings"),
    [
        ("ecr_assets.billing.issuing.insert_frame", 0),
        ("ecr_assets.warehouse.connections._checkpoint", 1),
        ("ecr_assets.files._put_in_place", 1),
    ],
)
def test_after_a_killed_billing_the_next_command_has_the_two_agree(published, place, billings):
    assert (
        subprocess.run([sys.executable, "-c", KILLED, place, "close", "--db", published.database]).returncode
        == 9
    )
    assert "Warning:" not in published.says("status")
    assert published.value("SELECT count(*) FROM billings") == billings
    assert len(files_in(register_folder(published.database))) == billings
