"""The `ecr` program: gathers the commands, and turns expected faults into a message and an exit status."""

import importlib
import io
import pkgutil
import sys
from pathlib import Path
from typing import Any

import click

from ecr_assets import __version__
from ecr_assets.cli import commands
from ecr_assets.errors import UserError


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def main(self, *args: Any, **options: Any) -> Any:
        """Output that is redirected is UTF-8, and a terminal that lacks a letter spells it out."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
        return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has gone
        except PermissionError as error:
            raise click.ClickException(_denied(error)) from error
        except (UserError, OSError) as error:
            raise click.ClickException(str(error)) from error
        except RuntimeError as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # as DuckDB reports Ctrl-C
                raise click.Abort from error
            raise


def _denied(error: PermissionError) -> str:
    """Names the folder, since the file is often a draft or a lock that the user has never seen."""
    if not isinstance(error.filename, str):
        return str(error)
    return (
        f"You lack a permission in {Path(error.filename).absolute().parent}. Ask for it, or name another "
        "place with --db, --out or --output."
    )


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ecr")
def main() -> None:
    """Energy Cost Reconstruction: what each of a power pool's outside sales cost, hour by hour.

    New here? Try `ecr demo`.

    \b
    Exit status: 0  done, perhaps with warnings
                 1  refused or failed; what was stored is untouched
                 2  wrong usage
                 3  stored, but with exceptions of severity error
    """
