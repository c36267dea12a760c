"""The hours' λ as FERC Form 714 lays it out: a row for each day, and a column for each hour ending."""

from ecr_assets.display.fields import DATE
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.reports.figures import Figures

_REPEATED = 25
_NOTE = (
    "The cost of one more MWh of load in each hour's regulation dispatch, in $/MWh at estimated rates, laid "
    "out as on FERC Form 714. It is not what a sale is charged. It is blank where no unit could move."
)


def system_lambda(figures: Figures) -> Table:
    """A day's time zone is the one that it ends in. One that has no name is written as in UTC-07."""
    hours, note = figures.system_lambda, _NOTE
    local = hours["hour_start_utc"].dt.tz_localize("UTC").dt.tz_convert(figures.revision.timezone)
    hours = hours.assign(zone=local.dt.strftime("%Z").str.replace("^(?=[+-])", "UTC", regex=True))
    hours["column"] = hours["hour_ending"].mask(hours["is_repeated_hour"], _REPEATED)
    endings = list(range(1, _REPEATED))
    if hours["is_repeated_hour"].any():
        endings.append(_REPEATED)
        note += " The column 2500 has the hour that is repeated when the clocks go back."
    days = hours.pivot(index=DATE.name, columns="column", values="usd_per_mwh").reindex(columns=endings)
    days = days.rename(columns=str).assign(zone=hours.groupby(DATE.name)["zone"].last()).reset_index()
    fields = [DATE, Field("zone", "Time zone"), *(Field(str(h), f"{h:02}00", "rate") for h in endings)]
    return tabulate("System lambda", fields, days, note, has_total=False)
