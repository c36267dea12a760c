"""`ecr ui`."""

import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import click

from ecr_assets.cli.options import db_option


@click.command()
@click.argument("pool", type=click.Path(path_type=Path))
@db_option
@click.option(
    "--port", type=click.IntRange(1, 65535), default=3000, show_default=True, metavar="N", help="The port."
)
def command(pool: Path, db: Path | None, port: int) -> None:
    """Start Dagster's UI and sensors on 127.0.0.1.

    While it runs, a month is costed and published whenever its files change. Ctrl-C stops it.
    """
    from ecr_assets.cli.running import folder_warnings
    from ecr_assets.display.text import plain
    from ecr_assets.operating_system import stop_signals
    from ecr_assets.pipeline.pool_paths import PoolPaths

    paths = PoolPaths.at(pool, db)
    stop = threading.Event()
    for number in stop_signals():
        signal.signal(number, lambda *_: stop.set())

    from ecr_assets.launch.server import serve
    from ecr_assets.launch.services import ui_log
    from ecr_assets.watch.notices import channels

    for text in folder_warnings(paths):
        click.echo(text, err=True)

    def announce(address: str) -> None:
        click.echo(f"Dagster is at {address}")
        click.echo(f"  Watching:  {plain(paths.folder)}")
        click.echo(f"  Database:  {plain(paths.database)}")
        click.echo(f"  Log:       {plain(ui_log(paths))}")
        click.echo(f"  Notices:   {', '.join(['here', *channels()])}")
        click.echo("Press Ctrl-C to stop.")

    def tell(message: str) -> None:
        with suppress(OSError):  # output that goes to a full disk must not stop the server
            click.echo(time.strftime("%Y-%m-%d %H:%M ") + "\n  ".join(map(plain, message.splitlines())))

    serve(
        paths,
        port,
        stop,
        on_start=lambda: click.echo("Starting Dagster ...", err=True),
        on_ready=announce,
        tell=tell,
    )
    click.echo("Stopped.", err=True)
