"""`vastus devices check --cpm-test`: the conformance test of a CPM machine, once a person has allowed it."""

from rich.console import Console

from app.bridge.cpm_conformance import CHECKS, check_machine
from app.bridge.device_link import DeviceLink
from app.bridge.drivers.driver import Started
from app.cli.devices_view import plain
from app.errors import VastusError
from app.wire.serial_frames import Frame

CONSENT = "empty"


def run_conformance_test(link: DeviceLink) -> None:
    """Raises unless every check passes. The port is not opened before the confirmation."""
    console = Console(highlight=False)
    _confirm_that_it_is_empty(console)
    _await_machine(link)

    def receive() -> list[Frame]:
        events = link.poll()
        if link.problem:  # a machine that returns must not be moved by a test that is half over
            raise VastusError(link.problem)
        return [event for event in events if isinstance(event, Frame)]

    for check in check_machine(link.write, receive):
        verdict = plain("pass", "green") if check.passed else plain("FAIL", "bold red")
        console.print(verdict, plain(f"{check.name:<14}"), plain(check.detail), soft_wrap=True)
        if not check.passed:
            raise VastusError(
                f"The machine failed the check '{check.name}', and the rest were not run. "
                "Do not use it with a patient. docs/cpm-protocol.md says what its firmware must do."
            )
    console.print(f"The machine passed all {len(CHECKS)} checks of the protocol.")


def _confirm_that_it_is_empty(console: Console) -> None:
    console.print("This test moves the machine by a few degrees. No patient may be in it.")
    console.print("Keep a hand on its stop switch.")
    try:
        answer = console.input(f"Type '{CONSENT}' to confirm that nobody is in the machine: ")
        console.print()
    except (EOFError, UnicodeDecodeError):
        answer = ""
    if answer.strip().lower() != CONSENT:
        raise VastusError(f"Nothing was moved. To run the test, answer '{CONSENT}'.")


def _await_machine(link: DeviceLink) -> None:
    while not (started := [event for event in link.poll() if isinstance(event, Started)]):
        if link.problem:
            raise VastusError(link.problem)
    if not started[-1].has_machine:
        raise VastusError("The device announces no CPM machine. Check --device, or its firmware's flags.")
