"""What can be wrong, or in doubt, about a row's time."""

from ecr_assets import clock
from ecr_assets.inputs.apply.clock_changes import ClockHour
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.settings import Numbering
from ecr_core.checks.finding import Finding

AMBIGUOUS_DATE = error(
    "ambiguous_date",
    "The day and the month could be either way around, and no file settles which.",
    'Set date_order = "mdy" or "dmy" in pool.toml, or write 2025-07-04.',
)
OTHER_ORDER = error(
    "not_a_date",
    "This is not a date in the order of day and month that the file's other dates, or date_order, have.",
    "Write the dates all one way, such as 2025-07-04.",
)
NOT_A_DATE = error("not_a_date", "This is not a date.", "Write it as 2025-07-04.")
DATE_WITH_TIME = error(
    "not_a_date",
    "This date has a time of day, and the hour has a column of its own.",
    "Give the date of the operating day alone; the hour that ends at midnight belongs to the day before.",
)
NOT_AN_HOUR = error(
    "not_an_hour", "This is not an hour.", "Give the hour ending, 1 to 24; the repeated one is 2*."
)
NOT_A_ZONE = error(
    "not_a_zone", "This is no known time zone.", "Write it as EST, EPT, UTC, -05:00 or America/Chicago."
)
NO_TIME = error(
    "not_an_hour",
    "This is not a date with a time of day.",
    "Write it as 2025-07-04T14:00-04:00, or give the columns date and hour_ending.",
)
PART_HOUR = error(
    "not_an_hour",
    "This time falls inside one of the file's hours or intervals, on the pool's clock.",
    "Correct it if it is a slip. If the row has a part of an hour, give each row a Start Time and End Time.",
)
NO_EDGE = error(
    "ambiguous_time_stamp",
    "The header does not say whether this time begins or ends the row's hour or interval.",
    'Name it Interval Start or Interval End, or set time_stamps = "beginning" or "ending" in pool.toml.',
)
HOUR_ZERO = error(
    "hour_zero",
    "Hours ending run from 1 to 24, and midnight is hour 24 of the day that it ends.",
    "If all these are hours beginning, name the column hour_beginning. If not, write 24 with that day.",
)
HOUR_24_BEGINNING = error(
    "not_an_hour",
    "Hours beginning run from 0 to 23.",
    "If these run from 1 to 24, name the column hour_ending.",
)
NO_CHANGE_OF_CLOCK = error(
    "no_such_hour",
    "The file says that it keeps one offset from UTC, so each day has the hours ending 1 to 24.",
    "If its clocks do change, name the zone as EPT, CPT or the like.",
)
AMBIGUOUS_STAMP = error(
    "ambiguous_hour",
    "This time comes twice on the day that the clocks go back.",
    "Give its offset from UTC or its zone, such as EDT or EST, or add a DST flag column.",
)
BY_ORDER = warning(
    "repeated_hour_by_order",
    "The clocks go back on this day, and the repeated hour is told from the others by the order of the rows.",
    "Nothing needs doing if the rows run in order of time. A DST flag column leaves no doubt.",
)
NOT_AN_INTERVAL = error(
    "not_an_hour", "This does not number an interval.", "Count the intervals of each hour from 1."
)
NO_DURATION = error(
    "not_an_hour",
    "This seems to say how long the row lasts, but not in what unit.",
    f"Name the column Duration (minutes) or Duration (hours). If it does not matter, {OR_IGNORE}",
)


def no_such_hour(hour: ClockHour, numbering: Numbering) -> Finding:
    count = len(hour.hours)
    remedy = "Correct the date, the hour or its flag."
    if not clock.has_whole_hours(hour.day, hour.zone):
        message = (
            f"The clocks in {hour.zone} change by part of an hour on {hour.day}, which cannot be costed."
        )
        remedy = "Give the pool a timezone that keeps standard time, and write its hours on that clock."
    elif count == 24:
        message = f"There is no such hour: the clocks do not change in {hour.zone} on this row's date."
    else:
        message = (
            f"There is no such hour on {hour.day}, when the clocks change and the day has {count} hours."
        )
        remedy += " If the file keeps standard time all year, say so in the header, as in hour_ending (EST)."
        if numbering == "clock" and not hour.is_stamp:
            remedy += (
                f' If that day is numbered 1 to {count}, set hour_numbering = "consecutive" in pool.toml.'
            )
    return error("no_such_hour", message, remedy)
