"""The `ecr` program: gathers the commands, and turns expected faults into a message and an exit status."""

import importlib
import pkgutil
from typing import Any

import click

from ecr_assets.cli import commands
from ecr_assets.errors import UserError


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has gone
        except (UserError, OSError) as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="energy-cost-reconstruction", prog_name="ecr")
def main() -> None:
    """Energy Cost Reconstruction: what each of a power pool's outside sales cost, hour by hour.

    New here? Try `ecr demo`.

    \b
    Exit status: 0  done, perhaps with warnings
                 1  refused or failed; what was stored is untouched
                 2  wrong usage
                 3  stored, but with exceptions of severity error
    """
