"""Every fault of a CPM machine. Each one stops the motor and latches until a person resets it."""

from enum import StrEnum
from typing import NamedTuple


class Fault(StrEnum):
    STOP_SWITCH = "stop_switch"
    STALL = "stall"
    OVERLOAD = "overload"
    OVERSHOOT = "overshoot"
    WRONG_DIRECTION = "wrong_direction"
    STALE_ANGLE = "stale_angle"
    IMPOSSIBLE_ANGLE = "impossible_angle"
    WATCHDOG = "watchdog"
    LOST_DEVICE = "lost_device"
    LOST_SERVER = "lost_server"
    DEVICE_REBOOT = "device_reboot"
    BRIDGE_RESTART = "bridge_restart"
    BAD_EMG = "bad_emg"
    READ_BACK = "read_back"
    OVERSPEED = "overspeed"
    DEVICE_ERROR = "device_error"


class FaultEntry(NamedTuple):
    number: int  # on the serial line, where 0 is no fault
    cause: str
    remedy: str


_SERVICE = "Take the leg out and have the machine serviced before it is used again."

FAULTS: dict[Fault, FaultEntry] = {
    Fault.STOP_SWITCH: FaultEntry(
        1, "The machine's stop switch was pressed.", "See to the patient, release the switch, then reset."
    ),
    Fault.STALL: FaultEntry(
        2,
        "The motor was driving but the angle did not follow.",
        "Look for caught bedding, a strap, a resisting leg or a loose angle sensor, then reset.",
    ),
    Fault.OVERLOAD: FaultEntry(
        3,
        "The load on the motor was too high.",
        "Ask about pain or spasm and remove whatever resists, then reset.",
    ),
    Fault.OVERSHOOT: FaultEntry(
        4,
        "The angle went beyond the limits.",
        "See to the patient and check the straps and the angle sensor, then reset.",
    ),
    Fault.WRONG_DIRECTION: FaultEntry(5, "The machine moved against its command.", _SERVICE),
    Fault.STALE_ANGLE: FaultEntry(
        6, "No fresh angle arrived.", "Check the angle sensor and its cable, then reset."
    ),
    Fault.IMPOSSIBLE_ANGLE: FaultEntry(
        7,
        "The angle sensor gave a value that cannot be true.",
        "Check the angle sensor's plug and mounting, then reset.",
    ),
    Fault.WATCHDOG: FaultEntry(
        8,
        "The machine lost the link to the bridge and stopped by itself.",
        "Check the cable and that the station's computer is awake and not overloaded, then reset.",
    ),
    Fault.LOST_DEVICE: FaultEntry(
        9,
        "The bridge lost the link to the machine while it was in use.",
        "Check the machine's cable and power, then reset.",
    ),
    Fault.LOST_SERVER: FaultEntry(
        10,
        "The bridge lost the link to the server while the machine was in use.",
        "Check the network and the server, then reset.",
    ),
    Fault.DEVICE_REBOOT: FaultEntry(
        11, "The machine restarted and forgot its limits.", "Check its power supply, then reset."
    ),
    Fault.BRIDGE_RESTART: FaultEntry(
        12,
        "The bridge ended while the machine was in use.",
        "See to the patient and check the station's computer, then reset.",
    ),
    Fault.BAD_EMG: FaultEntry(
        13,
        "The EMG that drives the machine cannot be trusted.",
        "Check the electrodes and their leads, then reset.",
    ),
    Fault.READ_BACK: FaultEntry(
        14,
        "The machine did not read back the limits that it was sent.",
        "Take the leg out and test the machine with `vastus devices check --cpm-test`.",
    ),
    Fault.OVERSPEED: FaultEntry(15, "The machine moved faster than its limit.", _SERVICE),
    Fault.DEVICE_ERROR: FaultEntry(
        16,
        "The machine refused a command or reported an error of its own.",
        "Reset. If it happens again, take the leg out and run `vastus devices check --cpm-test`.",
    ),
}
