"""`vastus bridge`: connects a station's device to the server."""

import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from logging.handlers import QueueHandler, QueueListener
from pathlib import Path
from queue import SimpleQueue
from typing import Annotated

import typer

from app.cli import bridge_options as options
from app.errors import VastusError

command = typer.Typer(add_completion=False)


@command.command()
def bridge(
    context: typer.Context,
    server: Annotated[str, typer.Option(metavar="URL", envvar="VASTUS_SERVER", help="The server's address.")],
    device: Annotated[str, typer.Option("--device", metavar="DEVICE", help=options.DEVICE_HELP)],
    token: Annotated[
        str | None,
        typer.Option("--token", metavar="TOKEN", envvar="VASTUS_TOKEN", help="The station's token."),
    ] = None,
    token_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", envvar="VASTUS_TOKEN_FILE", help="Read the token from here instead."),
    ] = None,
    ca_file: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", envvar="VASTUS_CA_FILE", help="Trust this authority's certificate (PEM)."
        ),
    ] = None,
    cpm_device: Annotated[
        str | None, typer.Option(metavar="DEVICE", help="The CPM machine, if it is not the EMG device.")
    ] = None,
    cpm_baud: Annotated[
        int | None, typer.Option(min=300, max=12_000_000, help="Its serial speed, if not 230400.")
    ] = None,
    spool_hours: Annotated[
        float, typer.Option(help="How many hours of samples wait on disk for the server, 1 to 168.")
    ] = 4,
    profile: options.ProfileName = None,
    driver: options.Driver = None,
    columns: options.Columns = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    baud: options.Baud = None,
    filter_: options.Filter = None,
    notch: options.Notch = None,
) -> None:
    """Connect a station's device to the server, and supervise its CPM machine."""
    from app.bridge.bridge import Bridge
    from app.bridge.options import profile_from_options
    from app.bridge.server_address import read_token, server_address
    from app.settings import read_settings

    described = profile_from_options(
        profile, columns, unit, driver=driver, sample_rate_hz=rate, baud=baud, filter=filter_, notch_hz=notch
    )
    # A file left in the environment must not turn a typed token into another station's.
    is_typed = (source := context.get_parameter_source("token")) and source.name == "COMMANDLINE"
    if token_file and not is_typed:
        token = read_token(token_file)
    if token is None:
        raise VastusError("The bridge needs the station's token. Give --token, --token-file or VASTUS_TOKEN.")
    if not 1 <= spool_hours <= 168:
        raise VastusError("--spool-hours must be from 1 to 168.")
    address = server_address(server, token, ca_file)

    with logging_aside():
        data_dir = read_settings().data_dir
        station = Bridge(address, device, data_dir, described, cpm_device, cpm_baud, spool_hours)
        if not address.tls and not address.is_loopback:
            logging.warning("The token and the samples cross the network unencrypted. Prefer https://.")
        on_ending_signals(station.stop)
        station.run()


@contextmanager
def logging_aside() -> Iterator[None]:
    """A click in a Windows console, or a full pipe, blocks whoever prints. That must not delay a stop."""
    records: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.basicConfig(
        format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", handlers=[QueueHandler(records)]
    )
    logging.getLogger("app").setLevel(logging.INFO)
    printer = QueueListener(records, logging.StreamHandler())
    printer.start()
    try:
        yield
    finally:
        printer.stop()


def on_ending_signals(stop: Callable[[], None]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):  # the last two exist on some systems only
        number = getattr(signal, name, None)
        is_under_nohup = number and name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if number and not is_under_nohup:
            signal.signal(number, lambda *_: stop())
