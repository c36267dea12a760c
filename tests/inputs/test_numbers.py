import random

import pytest

from ecr_assets.inputs.cells.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("$1,800.00", 1800),
        ("(12.5)", -12.5),
        ("($1,800.00)", -1800),
        ("$ (3.25)", -3.25),
        ("-$3.25", -3.25),
        ("12.5-", -12.5),
        ("−12.5", -12.5),
        ("+.5", 0.5),
        ("1.2E-05", 0.000012),
        ("1,2E-05", 0.000012),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("0,123", 0.123),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("-", 0),
        ("$ -", 0),
        ("0.12345678901234567", 0.12345678901234567),
    ],
)
def test_numbers_that_read_one_way(text, value):
    number = parse_number(text)
    assert not number.is_ambiguous
    assert number.value(number.proves or ".") == value


@pytest.mark.parametrize(
    "text",
    [
        "nan",
        "inf",
        "N/A",
        "1_000",
        "0x10",
        "1,23,4",
        "1.2.3",
        "--5",
        "(5",
        "(-5)",
        "5 MW",
        "1 2",
        "$5%",
        ".",
        "€5",
        "٣",
    ],
)
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


def test_any_number_survives_any_way_of_writing_it():
    rng = random.Random(3)
    for _ in range(2000):
        places = rng.randrange(5)
        value = round(rng.uniform(-1, 1) * 10 ** rng.randrange(8), places)
        by_point = format(value, f"{rng.choice(['', ','])}.{places}f")
        assert parse_number(by_point).value(".") == value
        assert parse_number(by_point.translate(str.maketrans(".,", ",."))).value(",") == value


def first_output(pool):
    return pool.read().inputs.generation["mwh"].iloc[0]


def with_semicolons(pool, table):
    return pool.write(table, pool.rows(table), delimiter=";")


def test_thousands_are_settled_by_the_months_other_files(case):
    assert first_output(case().set("generation", 2, mwh="1,234")) == 1234


def test_a_point_in_a_clean_file_is_a_decimal_point_whatever_the_other_files_have(case):
    pool = with_semicolons(
        case().replace("load_ratios", "0.6", '"0,6"').replace("load_ratios", "0.4", '"0,4"'), "load_ratios"
    )
    assert first_output(pool.set("generation", 2, mwh="599.125")) == 599.125


@pytest.mark.parametrize(("text", "by_point", "by_comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_number_that_nothing_settles_is_refused_until_the_setting_does(case, text, by_point, by_comma):
    pool = with_semicolons(case().set("generation", 2, mwh=text), "generation")
    error = pool.error()
    assert (error.code, error.row, error.value) == ("ambiguous_number", 2, text)
    assert "decimal_mark" in error.remedy
    assert first_output(pool.setting('decimal_mark = ","')) == by_comma
    settings = pool.path / "pool.toml"
    settings.write_text(settings.read_text().replace('","', '"."'))
    assert first_output(pool) == by_point


def test_a_files_own_numbers_settle_it(case):
    pool = case().set("generation", 2, mwh="1.234").set("generation", 3, mwh="399,5")
    assert first_output(with_semicolons(pool, "generation")) == 1234


def test_two_decimal_marks_in_one_file_are_refused(case):
    error = case().set("heat_rates", 2, b="8,5").error()
    assert (error.code, error.row) == ("mixed_decimal_marks", 2)


def test_percentages(case):
    inputs = case().set("owners", 2, percent="100%").set("load_ratios", 2, mlr="60.0 %").read().inputs
    assert (inputs.owners["percent"].iloc[0], inputs.load_ratios["mlr"].iloc[0]) == (100, 0.6)


def test_a_dash_is_zero_with_a_warning_where_a_blank_would_differ(case):
    pool = case("pumping-and-adjustment").set("fuel_estimated", 2, fuel_152_cents_per_mmbtu="-")
    assert pool.read().inputs.fuel_estimated["fuel_152_cents_per_mmbtu"].iloc[0] == 0
    assert "dash_is_zero" not in [finding.code for finding in pool.findings()]
    pool.set("fuel_actual", 2, fuel_152_cents_per_mmbtu="-")
    assert "dash_is_zero" in [finding.code for finding in pool.findings()]
