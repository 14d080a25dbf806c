"""`vastus simulate`: a device with EMG and a CPM machine, on a TCP port or a pseudo-terminal."""

import math
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from app.cli.reading import with_read_options
from app.errors import VastusError
from app.recordings.options import ReadOptions
from app.simulator import machine_requests

command = typer.Typer(add_completion=False)


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise typer.BadParameter("it must be a number")
    return value


def trait(least: float, most: float, text: str) -> Any:
    return typer.Option(min=least, max=most, callback=finite, help=text, rich_help_panel="The patient")


def for_tests(text: str, *names: str, **options: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="For tests", **options)


@command.command()
@with_read_options()
def simulate(
    reading: ReadOptions,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Be a TCP device. Port 0 takes a free one.")
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Be a serial port (not on Windows).")] = False,
    replay: Annotated[Path | None, typer.Option(metavar="FILE", help="Loop this recording.")] = None,
    trace: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Append the machine's angle every 50 ms, as JSON lines."),
    ] = None,
    machine: Annotated[bool, typer.Option(help="Have a CPM machine.")] = True,
    seed: Annotated[int, trait(0, 2**32 - 1, "The same seed and cues give the same signal.")] = 0,
    strength_mv: Annotated[float, trait(0, 5, "The RMS of VL while holding.")] = 0.3,
    vm_to_vl: Annotated[float, trait(0, 5, "The VM:VL ratio.")] = 0.75,
    fatigue: Annotated[float, trait(0, 1, "How much each lift tires.")] = 0.05,
    extension_deg: Annotated[float, trait(-10, 140, "As straight as the knee gets.")] = 4,
    flexion_deg: Annotated[float, trait(-10, 140, "Where the shank hangs.")] = 88,
    fault: Annotated[list[str] | None, for_tests(machine_requests.HELP, metavar="NAME")] = None,
    speed: Annotated[float, for_tests("Hurry the sample clock.", min=0.01, max=100, callback=finite)] = 1,
    numbered: Annotated[
        bool, for_tests("Send a pattern whose channel n numbers the samples.", "--numbered")
    ] = False,
    sent: Annotated[Path | None, for_tests("Append which samples were sent.", metavar="FILE")] = None,
    first_counter: Annotated[int, for_tests("Where the counter starts.", min=0, max=2**32 - 1)] = 0,
) -> None:
    """Simulate a station's device. It prints the address to give to `vastus bridge --device`.

    SIGUSR1 reboots it. SIGUSR2 pulls its cable, or plugs it back in.
    """
    from app.bridge.addresses import host_and_port
    from app.simulator.cables import PtyCable, TcpCable
    from app.simulator.device import SimulatedDevice
    from app.simulator.machine import Machine
    from app.simulator.patient import Patient, Traits
    from app.simulator.replay import Numbered
    from app.simulator.simulation import Simulation
    from app.simulator.source import Source

    if pty == (listen is not None):
        raise VastusError("Give either --listen HOST:PORT, such as 127.0.0.1:7000, or --pty.")
    if replay and numbered:
        raise VastusError("Give either --replay or --numbered.")
    if not machine and (fault or trace):
        raise VastusError("--fault and --trace are about the machine. Leave out --no-machine.")
    rate_hz = reading.rate_hz or 1000.0
    source: Source
    if replay:
        from app.cli.simulate_replay import replay_of

        source = replay_of(replay, reading)
    elif not 100 <= rate_hz <= 20_000:
        raise VastusError("A simulated patient needs a --rate from 100 to 20000.")
    elif numbered:
        source = Numbered(rate_hz)
    else:
        angles = {"extension_deg": extension_deg, "flexion_deg": flexion_deg}
        source = Patient(Traits(strength_mv, vm_to_vl, fatigue, **angles, seed=seed), rate_hz)
    motor = Machine(faults=machine_requests.parse_faults(fault or [])) if machine else None
    device = SimulatedDevice(source, motor, speed, first_counter)

    with ExitStack() as opened:
        cable = PtyCable() if listen is None else TcpCable(*host_and_port(listen))
        opened.callback(cable.close)
        trace_file, sent_file = (opened.enter_context(append_to(f)) if f else None for f in (trace, sent))
        simulation = Simulation(
            device, cable, trace_file, sent_file, lambda address: print(address, flush=True)
        )
        signal.signal(signal.SIGINT, lambda *_: simulation.stop())
        signal.signal(signal.SIGTERM, lambda *_: simulation.stop())
        if sys.platform != "win32":
            signal.signal(signal.SIGUSR1, lambda *_: simulation.reboot())
            signal.signal(signal.SIGUSR2, lambda *_: simulation.toggle_cable())
        print(cable.address, flush=True)
        simulation.run()


def append_to(file: Path) -> TextIO:
    try:
        return file.open("a", encoding="utf-8")
    except OSError as error:
        raise VastusError(f"Cannot write {file}: {error.strerror}. Choose another file.") from None
