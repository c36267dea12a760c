"""`ecr import-epa` on small synthetic files: what it writes, and what it refuses."""

import gzip
import zipfile

import numpy as np
import pytest

from ecr_assets.inputs import MonthRefused, open_pool, read_month
from ecr_core import cost_month
from tests.epa.support import (
    CURRENT_NAMES,
    GAS,
    SWING,
    add_sale,
    import_epa,
    imported,
    table,
    tables,
    unit_rows,
    write_hours,
    write_receipts,
)

OFF = np.full(48, np.nan)
PEAK = np.where(np.arange(48) % 24 // 4 == 4, 80, np.nan)
UNITS = (
    unit_rows(),
    unit_rows("01", PEAK, lambda mw: 12 * mw, co2=GAS, time=np.where(np.arange(48) == 16, 0.25, 1)),
    unit_rows("AUX", OFF, 90),
    unit_rows("IDLE", OFF),
    unit_rows(plant=20, name="Birch"),
)


@pytest.fixture(scope="module")
def july(tmp_path_factory):
    return write_hours(tmp_path_factory.mktemp("epa") / "july.csv", *UNITS)


@pytest.fixture(scope="module")
def alder(july):
    """The first plant with no prices, and what was printed."""
    return july.with_name("alder"), imported(july.with_name("alder"), july, "--plant", 10)


def test_the_pool_has_the_units_that_had_a_load(alder):
    folder, output = alder
    assert table(folder, "units").iloc[:, :4].reset_index().to_numpy().tolist() == [
        ["Alder 01", "thermal", "OH", 80, 80],
        ["Alder 1", "thermal", "OH", 200, 600],
    ]
    curves = table(folder, "heat_rates").to_numpy()
    assert curves == pytest.approx(np.array([[0, 12, 0], [400, 8, 0.004]]))
    assert "no load, as steam boilers do: Alder AUX." in output
    assert "never ran: Alder IDLE." in output
    assert "Output is gross" in output


def test_energy_is_load_times_time_in_the_hour_that_ends_one_later(alder):
    peaker = table(alder[0], "2025-07/generation").loc["Alder 01"]
    assert peaker[peaker["mwh"] > 0].to_numpy().tolist()[:2] == [
        ["2025-07-01", 17, 20],
        ["2025-07-01", 18, 80],
    ]


def test_it_stacks_on_standard_time_and_freezes_closed_months(alder):
    settings = open_pool(alder[0]).settings
    assert (settings.timezone, settings.method, settings.closed_months) == ("Etc/GMT+5", "stack", "frozen")


def test_emission_rates_are_in_pounds(alder):
    rates = table(alder[0], "emission_rates").loc["Alder 1"].set_index("pollutant")["lb_per_mmbtu"]
    assert rates.to_dict() == {"SO2": 0.2, "NOx": 0.1, "CO2": 205}


def test_the_check_names_each_blank_price(alder):
    with pytest.raises(MonthRefused) as refusal:
        read_month(open_pool(alder[0]), "2025-07")
    errors = [(found.code, found.source_id) for found in refusal.value.findings if found.severity == "error"]
    assert errors == [("missing_rate", "Alder 01"), ("missing_rate", "Alder 1")]


def test_a_sale_costs_what_a_pencil_gives(tmp_path):
    """From 600 to 550 MW, the curve gives 8 × 50 + 0.002 × (600² − 550²) = 515 MMBtu, at $2."""
    hours = write_hours(tmp_path / "hours.csv", unit_rows())
    fuel = write_receipts(tmp_path / "fuel.csv", (2025, 7, 10, "Coal", 1000, 24, 200))
    imported(tmp_path / "pool", hours, "--plant", 10, "--fuel", fuel)
    add_sale(tmp_path / "pool", "2025-07", 50)
    ledger = cost_month(read_month(open_pool(tmp_path / "pool"), "2025-07").inputs).allocations
    assert ledger.loc[ledger["hour_start_utc"] == "2025-07-02 03:00", "total_usd"].sum() == pytest.approx(
        1030
    )


def test_the_current_names_archives_and_overlaps_give_the_same_pool(alder, july, tmp_path):
    current = write_hours(tmp_path / "current.csv", *(unit[::-1] for unit in UNITS), names=CURRENT_NAMES)
    (tmp_path / "july.gz").write_bytes(gzip.compress(july.read_bytes()))
    with zipfile.ZipFile(tmp_path / "inner.zip", "w", zipfile.ZIP_DEFLATED) as inner:
        inner.write(current, "folder/current.csv")
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.writestr("README.txt", "About these files")
        outer.write(tmp_path / "inner.zip", "inner.zip")
    for number, files in enumerate([["outer.zip"], ["july.gz", "current.csv"]]):
        imported(tmp_path / str(number), *(tmp_path / file for file in files), "--plant", 10)
        assert tables(tmp_path / str(number)) == tables(alder[0])


@pytest.mark.parametrize("words", ["--plant 10 20", "--plant 10,20", "--plant 20 --plant 10", "--plant all"])
def test_ways_to_name_several_plants(july, tmp_path, words):
    imported(tmp_path, july, *words.split())
    assert list(table(tmp_path, "units").index) == ["Alder 01", "Alder 1", "Birch 1"]


def test_with_no_plant_it_lists_them_and_counts_an_overlap_once(july, tmp_path):
    again = write_hours(tmp_path / "again.csv", UNITS[-1][:30], names=CURRENT_NAMES)
    output = imported(tmp_path / "pool", july, again)
    assert f"20 Birch OH 1 {SWING.sum():,.0f} 2025-07-01 2025-07-02" in output
    assert not (tmp_path / "pool").exists()


def test_each_month_has_a_folder_and_a_missing_file_is_noticed(july, tmp_path):
    august = write_hours(tmp_path / "august.csv", unit_rows(first="2025-08-01", name="Alder Renamed"))
    output = imported(tmp_path / "pool", august, july, "--plant", "all")
    assert open_pool(tmp_path / "pool").months() == ["2025-07", "2025-08"]
    assert set(table(tmp_path / "pool", "2025-08/generation").index) == {"Alder Renamed 1"}
    assert "Birch 1 in 2025-08 (48 h)" in output


@pytest.mark.parametrize(("state", "options"), [("IL", []), ("KY", ["--zone", "20=central"])])
def test_a_plant_in_another_zone_is_moved_to_the_pools_clock(tmp_path, state, options):
    western = unit_rows(load=SWING / 2, plant=20, name="Birch", state=state)
    output = imported(
        tmp_path / "pool", write_hours(tmp_path / "h.csv", unit_rows(), western), "--plant", "all", *options
    )
    first = table(tmp_path / "pool", "2025-07/generation").groupby("unit")["hour_ending"].first()
    assert first.to_dict() == {"Alder 1": 1, "Birch 1": 2}  # midnight in Chicago is 1:00 in Ohio
    assert "moved to Eastern Standard Time: Birch." in output


def test_a_western_fleet_keeps_its_own_clock_through_the_spring_change(tmp_path):
    imported(
        tmp_path / "pool",
        write_hours(tmp_path / "h.csv", unit_rows(state="CO", first="2025-03-09")),
        "--plant",
        10,
    )
    assert open_pool(tmp_path / "pool").timezone == "Etc/GMT+7"
    assert list(table(tmp_path / "pool", "2025-03/generation")["hour_ending"][:24]) == list(range(1, 25))


def test_names_stay_distinct_and_stay_text(tmp_path):
    name = '=<b>"Twin", Inc.'
    twins = write_hours(tmp_path / "h.csv", unit_rows(name=name), unit_rows(name=f"{name} ", plant=20))
    output = imported(tmp_path / "pool", twins, "--plant", "all")
    assert list(table(tmp_path / "pool", "units").index) == [f'<b>"Twin", Inc. ({n}) 1' for n in (10, 20)]
    assert "seem to share" not in output  # they are alike, but at different plants
    page = (tmp_path / "pool/fit.html").read_text()
    assert (page.count("<svg"), page.count("<b>")) == (2, 0)


def test_odd_units_are_reported(tmp_path):
    units = unit_rows("1"), unit_rows("2", co2=np.nan), unit_rows("3", heat=np.nan)
    output = imported(tmp_path / "pool", write_hours(tmp_path / "h.csv", *units), "--plant", 10)
    assert "less certain: Alder 1; Alder 2." in output
    assert "no CO2, so they have no rate for it: Alder 2." in output
    assert list(table(tmp_path / "pool", "units")["kind"]) == ["thermal", "thermal", "base_load"]


def changed(**cells):
    """Writes the first unit with other text in its third row, which is row 4 of the file."""

    def write(path):
        rows = unit_rows().astype({"date": str}).astype(object)
        for column, text in cells.items():
            rows.loc[2, column] = text
        write_hours(path, rows)

    return write


def cut_short(path):
    path.write_bytes(write_hours(path, unit_rows()).read_bytes()[:-30])


def broken_archive(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("hours.csv", "STATE\n" * 100)
    path.write_bytes(path.read_bytes()[:-40])


FAULTS = {
    "is not one of EPA's hourly emissions files": lambda path: path.write_text("unit,mwh\nAlder,5\n"),
    "is not one of EPA's hourly": lambda path: path.write_bytes(b""),
    "is damaged or cut short": broken_archive,
    "row 49: there are": cut_short,
    "row 4: GLOAD (MW) is 'n/a'": changed(load="n/a"),
    "row 4: GLOAD (MW) is 'inf'": changed(load="inf"),
    "row 4: HEAT_INPUT (mmBtu) is '-5'": changed(heat="-5"),
    "row 4: OP_HOUR is '24'": changed(hour="24"),
    "row 4: OP_TIME is ''": changed(time=""),
    "row 4: OP_DATE is '13-01-2025'": changed(date="13-01-2025"),
    "row 4: ORISPL_CODE is 'ten'": changed(plant="ten"),
    "row 4: UNITID is ''": changed(unit=""),
    "row 3, but 201 MWh": changed(hour=1, load=201),
    "have no plant 10": lambda path: write_hours(path, unit_rows(plant=11)),
    "nothing to cost": lambda path: write_hours(path, unit_rows(load=OFF, heat=90)),
    "--zone 10=eastern": lambda path: write_hours(path, unit_rows(state="ZZ")),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_file_is_refused_and_nothing_is_written(tmp_path, message):
    FAULTS[message](tmp_path / "bad.csv")
    result = import_epa(tmp_path / "pool", tmp_path / "bad.csv", "--plant", 10)
    assert (result.exit_code, (tmp_path / "pool").exists()) == (1, False)
    assert message in result.output


@pytest.mark.parametrize("words", ["--plant Alder", "--plant 10 --zone 10=mars", "absent.zip --plant 10"])
def test_wrong_usage(july, tmp_path, words):
    assert import_epa(tmp_path / "pool", july, *words.split()).exit_code == 2


def test_a_folder_with_files_is_left_alone(july, tmp_path):
    (tmp_path / "units.csv").write_text("mine")
    assert "already has files" in import_epa(tmp_path, july, "--plant", 10).output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
