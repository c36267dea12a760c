import pytest

from ecr_assets.display.words import clock_name


@pytest.mark.parametrize(
    ("timezone", "name"),
    [("Etc/GMT+5", "UTC−5"), ("Etc/GMT-1", "UTC+1"), ("America/Denver", "America/Denver")],
)
def test_a_fixed_clock_is_named_with_the_sign_that_a_reader_expects(timezone, name):
    assert clock_name(timezone) == name
