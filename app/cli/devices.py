"""`vastus devices`: lists serial ports, and checks a device with no server."""

from typing import Annotated

import typer

from app.cli import bridge_options as options
from app.errors import VastusError

command = typer.Typer(add_completion=False)


@command.callback(invoke_without_command=True)
def devices(context: typer.Context) -> None:
    """List the serial ports, or check a device."""
    if context.invoked_subcommand:
        return
    from rich.console import Console
    from rich.table import Table
    from serial.tools import list_ports

    from app.bridge.profile import shipped_profiles
    from app.cli.devices_view import plain

    console = Console(highlight=False)
    table = Table("Port", "Device", "USB id", "Lasting name", box=None)
    for port in sorted(list_ports.comports()):
        usb_id = f"{port.vid:04x}:{port.pid:04x}" if port.vid is not None and port.pid is not None else ""
        lasting_name = f"usb:{port.serial_number}" if port.serial_number else ""
        description = "" if port.description == "n/a" else port.description
        table.add_row(*map(plain, (port.device, description, usb_id, lasting_name)))
    console.print(
        table if table.rows else "No serial ports found. Check the device's cable and its USB driver."
    )
    console.print("\nTry a device with `vastus devices check --device PORT`.")
    console.print(f"Shipped profiles: {', '.join(shipped_profiles())}.")


@command.command()
def check(
    named_device: Annotated[
        str | None, typer.Argument(metavar="[DEVICE]", help="The same as --device.")
    ] = None,
    device: Annotated[
        str | None, typer.Option("--device", metavar="DEVICE", help=options.DEVICE_HELP)
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to watch. 0 is until Ctrl-C.")] = 5,
    cpm_test: Annotated[
        bool, typer.Option("--cpm-test", help="MOVES THE MACHINE, to test its limits, stop and watchdog.")
    ] = False,
    profile: options.ProfileName = None,
    driver: options.Driver = None,
    columns: options.Columns = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    baud: options.Baud = None,
    filter_: options.Filter = None,
    notch: options.Notch = None,
) -> None:
    """Show a device's levels, rate, loss and signal quality, or say what is wrong. It needs no server."""
    from app.bridge.device_link import DeviceLink
    from app.bridge.drivers import driver_for
    from app.bridge.options import profile_from_options

    if not (address := device or named_device):
        raise VastusError("Name the device with --device. `vastus devices` lists the ports.")
    described = profile_from_options(
        profile, columns, unit, driver=driver, sample_rate_hz=rate, baud=baud, filter=filter_, notch_hz=notch
    )
    if cpm_test and described.driver != "vastus":
        raise VastusError(f"A CPM machine speaks the Vastus protocol, and the driver is {described.driver}.")
    link = DeviceLink(driver_for(address, described), needs_samples=not cpm_test)
    try:
        if cpm_test:
            from app.cli.devices_cpm import run_conformance_test

            run_conformance_test(link)
        else:
            from app.cli.devices_view import watch

            watch(link, seconds)
    finally:
        link.close()
