"""`pool.toml`: the pool's name and clock, and the settings that settle a form which reads two ways."""

import codecs
import difflib
import tomllib
import zoneinfo
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ecr_assets.errors import UserError
from ecr_assets.inputs.formats.encoding import encoding_of
from ecr_assets.inputs.spelling import fold
from ecr_core.methods import Method

MONTH_PATTERN = r"(19[7-9][0-9]|2[01][0-9][0-9])-(0[1-9]|1[0-2])"
_MAX_BYTES = 100_000


_METHOD = '"redispatch" or "stack"'
_Model = TypeVar("_Model", bound=BaseModel)


class MonthSettings(BaseModel):
    """What a `pool.toml` in a month's folder may say."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    method: Method = Field(description=_METHOD)


class Settings(BaseModel):
    """What `pool.toml` may say. The descriptions finish the sentence "It must be ..."."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    name: str = Field(min_length=1, description='the name of the pool in quotes, such as "River pool"')
    timezone: str = Field(description='an IANA time zone in quotes, such as "America/New_York"')
    first_month: str | None = Field(
        None, pattern=f"^{MONTH_PATTERN}$", description='a month in quotes, such as "2025-07"'
    )
    method: Method = Field("redispatch", description=_METHOD)
    closed_months: Literal["frozen"] | None = Field(None, description='"frozen"')
    decimal_mark: Literal[".", ","] | None = Field(None, description='"." or ","')
    date_order: Literal["mdy", "dmy", "ymd"] | None = Field(None, description='"mdy", "dmy" or "ymd"')
    hour_numbering: Literal["clock", "consecutive", "repeated_is_25"] | None = Field(
        None, description='"clock", "consecutive" or "repeated_is_25"'
    )
    time_stamps: Literal["beginning", "ending"] | None = Field(None, description='"beginning" or "ending"')
    dst_flag: Literal["repeated", "daylight"] | None = Field(None, description='"repeated" or "daylight"')
    encoding: str | None = Field(None, description='the name of a code page, such as "windows-1250"')
    ignore: tuple[str, ...] = Field((), description='a list of names, such as ["notes.csv", "Net MW"]')
    columns: dict[str, str | dict[str, str]] = Field(
        {}, description='your headers, each with ours, such as { "Net Gen" = "mwh" }'
    )
    accounts: dict[str, str | int | list[str]] = Field(
        {}, description='a table of accounts, such as [accounts] and then fuel = "501.1"'
    )

    def ignores(self, text: str) -> bool:
        """Whether a file, a sheet, a column or a line of a title is listed under `ignore`."""
        return bool(self.ignore) and fold(text) in map(fold, self.ignore)

    def heeded(self, table: str, header: str) -> str:
        """A header as `columns` renames it, for every table or for this one; a blank if it is ignored."""
        own = self.columns.get(table)
        renamed = self.columns | own if isinstance(own, dict) else self.columns
        ours = [
            name for theirs, name in renamed.items() if isinstance(name, str) and fold(theirs) == fold(header)
        ]
        return "" if self.ignores(header) else ours[-1] if ours else header

    @field_validator("columns", "accounts")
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
        raise ValueError(_guess(name, sorted(zoneinfo.available_timezones() - {"localtime"})))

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
        raise UserError("\n".join(f"{path}: {fault}" for fault in _faults(error, model))) from None
    except UnicodeError:
        raise UserError(f"{path} is in an encoding that it does not declare. Save it as UTF-8.") from None
    except (OSError, ValueError, RecursionError) as error:
        raise UserError(
            f'{path} cannot be read: {error}. Each line is a setting, such as timezone = "America/New_York".'
        ) from None


def _faults(error: ValidationError, model: type[BaseModel]) -> list[str]:
    faults = []
    for fault in error.errors():
        name = str(fault["loc"][0])
        if name not in model.model_fields:
            known = list(model.model_fields)
            faults.append(f"{name!r} is not a setting.{_guess(name, known)} Use: {', '.join(known)}.")
            continue
        given = "is missing" if fault["type"] == "missing" else f"is {fault['input']!r}"
        hint = fault["ctx"]["error"] if fault["type"] == "value_error" else ""
        faults.append(f"{name} {given}. It must be {model.model_fields[name].description}.{hint}")
    return list(dict.fromkeys(faults))


def _guess(name: str, known: list[str]) -> str:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[matches[0]]}"?' if matches else ""
