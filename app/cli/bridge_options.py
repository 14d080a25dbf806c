"""The options that say what a device is, for `vastus bridge` and `vastus devices check`."""

from typing import Annotated, Any, Literal

import typer


def describing(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Other hardware")


DEVICE_HELP = "A port (COM3, /dev/ttyUSB0), usb:SERIAL, or a pyserial URL such as socket://HOST:PORT."

ProfileName = Annotated[
    str | None, describing("--profile", "FILE", "A TOML file, or a shipped profile's name.")
]
Driver = Annotated[
    Literal["vastus", "lines", "trigno", "bitalino", "brainflow"] | None,
    describing("--driver", None, "How the device talks. The default is the Vastus protocol."),
]
Columns = Annotated[
    str | None, describing("--columns", "NAMES", "The inputs in order, such as counter,VL,VM,skip,angle.")
]
Rate = Annotated[float | None, describing("--rate", "HZ", "Samples per second.")]
Unit = Annotated[str | None, describing("--unit", "UNIT", "The unit of the EMG: V, mV or uV.")]
Baud = Annotated[
    int | None, describing("--baud", "BAUD", "The serial speed, if it is not the driver's usual.")
]
Filter = Annotated[Literal["none", "bandpass"] | None, describing("--filter", None, "bandpass is 20-450 Hz.")]
Notch = Annotated[int | None, describing("--notch", "50|60", "Remove mains hum at this frequency.")]
