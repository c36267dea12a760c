"""What was done to a file is seen by someone who only runs the month."""

from ecr_assets.cli.run_summary import print_summary
from ecr_assets.launch.month_run import MonthRun
from tests.reports.support import sheet_rows, write

EXPORT = """All hours are CST
date,hour_ending,transaction,kWh,sequence,Status
2024-01-15,13,A,50000,2,Implemented
2024-01-15,13,B,100000,1,Implemented
2024-01-15,13,B,70000,1,Void
"""
CHANGES = [
    "1 row with Status = Void left out (70 MWh)",
    "2 rows moved 1 hour later, to the pool's clock",
    "mwh converted from kWh (× 0.001)",
]


def test_the_summary_and_the_report_tell_each_change_though_the_tables_are_the_same(stack, tmp_path, capsys):
    site = stack.copy_to(tmp_path)
    site.file("mho_schedules").write_text(EXPORT)
    assert not site.run().is_new_revision

    print_summary(site.database, [MonthRun(site.month, is_published=True)])
    said = [line for line in capsys.readouterr().out.splitlines() if line.startswith("In ")]
    assert said == [f"In 2024-01/mho_schedules.csv: {change}" for change in CHANGES]
    files = write(site, tmp_path / "reports")
    assert [
        row["What was done"] for row in sheet_rows(files["report.xlsx"], "Changes to the files")
    ] == CHANGES
    assert CHANGES[0] in files["report.html"].read_text("utf-8")
