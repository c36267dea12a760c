"""`pool.toml`: the pool's name and clock, and what it states of how its files are read."""

import codecs
import tomllib
import zoneinfo
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StrictInt, ValidationError, field_validator

from ecr_assets.errors import UserError
from ecr_assets.inputs.cells.zones import parse_zone
from ecr_assets.inputs.formats.encoding import encoding_of
from ecr_assets.inputs.spelling import fold
from ecr_core.methods import Method
from ecr_core.spelling import did_you_mean

MONTH_PATTERN = r"(19[7-9][0-9]|2[01][0-9][0-9])-(0[1-9]|1[0-2])"
_MAX_BYTES = 100_000

# The names of INPUT_TABLES, repeated because importing the declarations would import pandas.
TABLE_NAMES = (
    "units",
    "owners",
    "heat_rates",
    "transactions",
    "exclusions",
    "loss_coefficients",
    "generation",
    "mho_schedules",
    "fuel_estimated",
    "fuel_actual",
    "load_ratios",
    "direct_allocations",
    "spinning_requests",
    "startups",
    "pumping",
    "buyers",
    "native_load",
    "fuel_prices",
    "emission_rates",
    "allowance_prices",
    "outages",
    "market_nodes",
    "day_ahead_awards",
    "day_ahead_prices",
    "real_time_prices",
    "market_statement",
    "market_charges",
)

Edge = Literal["beginning", "ending"]
FlagMeaning = Literal["repeated", "daylight"]
# `wall` is by the clock, but with the hour before the spring change ending at 3:00 and not at 2:00.
Numbering = Literal["clock", "consecutive", "repeated_is_25", "wall"]

_METHOD = '"redispatch" or "stack"'
_YES_OR_NO = "true or false"
_Model = TypeVar("_Model", bound=BaseModel)
_Row = Annotated[StrictInt, Field(ge=1)]
_Month = Annotated[
    str | None, Field(pattern=f"^{MONTH_PATTERN}$", description='a month in quotes, such as "2025-07"')
]


class Conventions(BaseModel):
    """What may be set for the whole pool, or stated for one table. Descriptions finish "It must be ..."."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    decimal_mark: Literal[".", ","] | None = Field(default=None, description='"." or ","')
    date_order: Literal["mdy", "dmy", "ymd"] | None = Field(default=None, description='"mdy", "dmy" or "ymd"')
    hour_numbering: Numbering | None = Field(
        default=None, description='"clock", "consecutive", "repeated_is_25" or "wall"'
    )
    time_stamps: Edge | None = Field(default=None, description='"beginning" or "ending"')
    dst_flag: FlagMeaning | None = Field(default=None, description='"repeated" or "daylight"')


class TableSettings(Conventions):
    """A section such as `[read.generation]`, which states fields of the plan for that table's files."""

    from_month: _Month = None
    header_rows: tuple[_Row, ...] | None = Field(
        default=None, min_length=1, max_length=2, description="one or two rows, such as [3] or [3, 4]"
    )
    shape: str | None = Field(default=None, description='"rows", or such as "a column for each unit"')
    columns: dict[str, str] = Field(
        default={}, description='your headers, each with ours: { "Net Gen" = "mwh" }'
    )
    every_row: dict[str, str] = Field(
        default={}, description='columns with values, such as { unit = "Alder" }'
    )
    day_headings: bool | None = Field(default=None, description=_YES_OR_NO)
    skip_rows: tuple[_Row, ...] = Field(default=(), description="a list of rows, such as [5, 6]")
    leave_out: dict[str, tuple[str, ...]] | None = Field(
        default=None, description='headers with statuses, such as { Status = ["Void"] }'
    )
    units: dict[str, str] = Field(default={}, description='columns with units, such as { mwh = "kWh" }')
    time_columns: tuple[str, ...] | None = Field(
        default=None, min_length=1, max_length=2, description='one or two headers, such as ["Start", "End"]'
    )
    zone: str | None = Field(
        default=None, description='a time zone, such as "EST", "CPT" or "America/Chicago"'
    )
    midnight_ends_its_date: bool | None = Field(default=None, description=_YES_OR_NO)
    spring_padding: tuple[StrictInt, ...] | None = Field(
        default=None, description="a list of hours, such as [3]"
    )
    interval_minutes: Literal[1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60] | None = Field(
        default=None, description="a number that divides 60, such as 5"
    )
    uneven_intervals: bool | None = Field(default=None, description=_YES_OR_NO)

    @field_validator("zone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        if parse_zone(name) is None:
            raise ValueError("")
        return name


class _WithTables(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    read: dict[str, TableSettings] = Field(
        default={}, description="a section for a table, such as [read.generation]"
    )

    @field_validator("read")
    @classmethod
    def _names_tables(cls, sections: dict[str, TableSettings]) -> dict[str, TableSettings]:
        for name in (name for name in sections if name not in TABLE_NAMES):
            raise ValueError(f" There is no table {name}. {did_you_mean(name, TABLE_NAMES)}")
        return sections


class MonthSettings(_WithTables):
    """What a `pool.toml` in a month's folder may say."""

    method: Method | None = Field(default=None, description=_METHOD)


class SettingsError(UserError):
    """A `pool.toml` is wrong. `faults` are sentences that do not name it."""

    def __init__(self, path: Path, faults: list[str]) -> None:
        super().__init__(path, faults)
        self.path, self.faults = path, faults

    def __str__(self) -> str:
        return "\n".join(f"{self.path}: {fault}" for fault in self.faults)


class Settings(_WithTables, Conventions):
    """What the pool's own `pool.toml` may say."""

    name: str = Field(min_length=1, description='the name of the pool in quotes, such as "River pool"')
    timezone: str = Field(description='an IANA time zone in quotes, such as "America/New_York"')
    first_month: _Month = None
    method: Method = Field(default="redispatch", description=_METHOD)
    closed_months: Literal["frozen"] | None = Field(default=None, description='"frozen"')
    encoding: str | None = Field(default=None, description='the name of a code page, such as "windows-1250"')
    ignore: tuple[str, ...] = Field(
        default=(), description='a list of names, such as ["notes.csv", "Net MW"]'
    )
    columns: dict[str, str | dict[str, str]] = Field(
        default={}, description='your headers, each with ours, such as { "Net Gen" = "mwh" }'
    )
    accounts: dict[str, str | int | list[str]] = Field(
        default={}, description='a table of accounts, such as [accounts] and then fuel = "501.1"'
    )
    seller: dict[str, str] = Field(
        default={}, description='a table, such as [seller] and then name = "River Power"'
    )

    def ignores(self, text: str) -> bool:
        """Whether a file, a sheet, a column or a line of a title is listed under `ignore`."""
        return bool(self.ignore) and fold(text) in map(fold, self.ignore)

    def renamed(self, table: str) -> dict[str, str]:
        """What `columns` makes of headers, for every table or for this one. The keys are folded."""
        own = self.columns.get(table)
        renamed = self.columns | own if isinstance(own, dict) else self.columns
        return {fold(theirs): ours for theirs, ours in renamed.items() if isinstance(ours, str)}

    @field_validator("columns", "accounts", "seller")
    @classmethod
    def _holds_no_setting(cls, table: dict[str, object]) -> dict[str, object]:
        for name in table:
            if name in cls.model_fields and name != "name":
                raise ValueError(f" Move the line for {name} above the first line in square brackets.")
        return table

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            if name != "localtime":  # the host's zone, on which no result may depend
                return zoneinfo.ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            pass
        raise ValueError(f" {did_you_mean(name, sorted(zoneinfo.available_timezones() - {'localtime'}))}")

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError("") from None
        return codecs.lookup(name).name


def read_settings(path: Path, model: type[_Model]) -> _Model:
    """The settings in a `pool.toml`, or an error that lists all that is wrong with it."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise ValueError("it is far too large to be a settings file")
        text = data.decode(encoding_of(data)).replace("\xa0", " ")
        return model.model_validate(tomllib.loads("\n".join([*text.splitlines(), ""])))
    except ValidationError as error:
        faults = list(dict.fromkeys(_fault(one, model) for one in error.errors()))
    except UnicodeError:
        faults = ["It is in an encoding that it does not declare. Save it as UTF-8."]
    except (OSError, ValueError, RecursionError) as error:
        faults = [f'It cannot be read: {error}. Each line is a setting, such as method = "stack".']
    raise SettingsError(path, faults)


def _fault(error: Mapping[str, Any], model: type[BaseModel]) -> str:
    path, section = error["loc"], ""
    if path[0] == "read" and len(path) > 2:
        path, model, section = path[2:], TableSettings, f"Under [read.{path[1]}], "
    name, known = str(path[0]), list(model.model_fields)
    if name not in known:
        return f"{section}{name!r} is not a setting. {did_you_mean(name, known)}Use: {', '.join(known)}."
    given = "is missing" if error["type"] == "missing" else f"is {error['input']!r}"
    hint = error["ctx"]["error"] if error["type"] == "value_error" else ""
    return f"{section}{name} {given}. It must be {model.model_fields[name].description}.{hint}".rstrip()
