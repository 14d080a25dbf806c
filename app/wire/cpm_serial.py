"""The serial frames of a CPM machine. See docs/cpm-protocol.md.

On the line an angle counts hundredths of a degree and a speed tenths of a degree a minute. Command numbers
and the machine's millisecond clock have 32 bits and wrap, so they are compared with `is_after`.
"""

import math
import struct
from enum import IntEnum
from typing import NamedTuple

from pydantic import ValidationError

from app.wire.cpm_faults import FAULTS, Fault
from app.wire.cpm_plan import Limits
from app.wire.serial_frames import BadPayload, Frame

WATCHDOG_S = 0.3
REPORT_S = 0.05
MODULUS = 2**32
NO_ANGLE = -32768


class Kind(IntEnum):
    DESCRIBE = 0x40
    STOP = 0x41
    HEARTBEAT = 0x42
    SET_LIMITS = 0x43
    START = 0x44
    HOME = 0x45
    DRIVE = 0x46
    RESET = 0x47
    DESCRIPTION = 0x60
    REPORT = 0x61


class Result(IntEnum):
    DONE = 0
    FAULTED = 1
    OUTSIDE_LIMITS = 2
    WRONG_STATE = 3


class Describe(NamedTuple):
    kind: Kind = Kind.DESCRIBE


class Stop(NamedTuple):
    """Obeyed whatever its number. The machine latches `fault`, which so outlives the bridge."""

    number: int
    fault: Fault | None = None


class Heartbeat(NamedTuple):
    boot_id: int
    expires_ms: int


class Drive(NamedTuple):
    """Move to an angle and stay there. A speed of 0 holds the leg where it is."""

    target_deg: float
    speed_deg_per_min: float
    outputs: tuple[bool, bool] = (False, False)


Order = Kind | Limits | Drive
"""What a command asks: `Kind.START`, `Kind.HOME`, `Kind.RESET`, limits to set, or a move."""


class Command(NamedTuple):
    boot_id: int
    number: int
    expires_ms: int
    order: Order


class Description(NamedTuple):
    limits: Limits
    watchdog_ms: int
    model: str


class Report(NamedTuple):
    boot_id: int
    clock_ms: int
    number: int  # of the last command that was taken up
    result: Result  # of that command
    started: bool
    moving: bool
    homed: bool
    stop_switch: bool
    fault: Fault | None
    angle_deg: float | None
    commanded_deg: float
    drive: Drive
    limits: Limits | None


ToMachine = Describe | Stop | Heartbeat | Command
FromMachine = Description | Report

STOP = struct.Struct("<IB")
HEARTBEAT = struct.Struct("<II")
COMMAND = struct.Struct("<III")
LIMITS = struct.Struct("<hhH")
DRIVE = struct.Struct("<hHB")
WATCHDOG = struct.Struct("<H")
REPORT = struct.Struct("<IIIBBBhh")

_FAULT_OF_NUMBER = {entry.number: fault for fault, entry in FAULTS.items()}


def is_after(later: int, earlier: int) -> bool:
    return 0 < (later - earlier) % MODULUS < MODULUS // 2


def as_sent(limits: Limits) -> Limits:
    """The limits in the line's steps, rounded inward."""
    return Limits(
        min_deg=math.ceil(round(limits.min_deg * 100, 6)) / 100,
        max_deg=math.floor(round(limits.max_deg * 100, 6)) / 100,
        max_speed_deg_per_min=math.floor(round(limits.max_speed_deg_per_min * 10, 6)) / 10,
    )


def encode(message: ToMachine | FromMachine) -> Frame:
    match message:
        case Describe():
            return Frame(Kind.DESCRIBE)
        case Stop(number, fault):
            return Frame(Kind.STOP, STOP.pack(number, _fault_number(fault)))
        case Heartbeat():
            return Frame(Kind.HEARTBEAT, HEARTBEAT.pack(*message))
        case Command(boot_id, number, expires_ms, order):
            header = COMMAND.pack(boot_id, number, expires_ms)
            if isinstance(order, Limits):
                return Frame(Kind.SET_LIMITS, header + _pack_limits(order))
            if isinstance(order, Drive):
                return Frame(Kind.DRIVE, header + _pack_drive(order))
            return Frame(order, header)
        case Description(limits, watchdog_ms, model):
            return Frame(Kind.DESCRIPTION, _pack_limits(limits) + WATCHDOG.pack(watchdog_ms) + model.encode())
        case Report():
            return Frame(Kind.REPORT, _pack_report(message))


def decode(frame: Frame) -> ToMachine | FromMachine | None:
    """None for an unknown kind. Bytes after a known payload are ignored, so that frames can grow."""
    try:
        return _decode(frame.kind, frame.payload)
    except (struct.error, ValidationError, ValueError):
        raise BadPayload(f"a CPM frame of kind {frame.kind:#x} is cut short or holds a wrong value") from None


def _decode(kind: int, payload: bytes) -> ToMachine | FromMachine | None:
    match kind:
        case Kind.DESCRIBE:
            return Describe()
        case Kind.STOP:
            number, fault = STOP.unpack_from(payload.ljust(STOP.size, b"\0"))  # a short stop still stops
            return Stop(number, _fault(fault))
        case Kind.HEARTBEAT:
            return Heartbeat(*HEARTBEAT.unpack_from(payload))
        case Kind.SET_LIMITS:
            return _command(payload, _unpack_limits(payload, COMMAND.size))
        case Kind.DRIVE:
            return _command(payload, _unpack_drive(payload, COMMAND.size))
        case Kind.START | Kind.HOME | Kind.RESET:
            return _command(payload, Kind(kind))
        case Kind.DESCRIPTION:
            (watchdog_ms,) = WATCHDOG.unpack_from(payload, LIMITS.size)
            model = payload[LIMITS.size + WATCHDOG.size :][:64].decode(errors="replace")
            return Description(
                _unpack_limits(payload, 0), watchdog_ms, "".join(filter(str.isprintable, model))
            )
        case Kind.REPORT:
            return _unpack_report(payload)
    return None


def _command(payload: bytes, order: Order) -> Command:
    boot_id, number, expires_ms = COMMAND.unpack_from(payload)
    return Command(boot_id, number, expires_ms, order)


def _pack_report(report: Report) -> bytes:
    flags = report.started | report.moving << 1 | report.homed << 2 | report.stop_switch << 3
    angle = NO_ANGLE if report.angle_deg is None else round(report.angle_deg * 100)
    head = REPORT.pack(
        *report[:4], flags, _fault_number(report.fault), angle, round(report.commanded_deg * 100)
    )
    limits = _pack_limits(report.limits) if report.limits else bytes(LIMITS.size)
    return head + _pack_drive(report.drive) + limits


def _unpack_report(payload: bytes) -> Report:
    boot_id, clock_ms, number, result, flags, fault, angle, commanded = REPORT.unpack_from(payload)
    limits_at = REPORT.size + DRIVE.size
    return Report(
        boot_id,
        clock_ms,
        number,
        Result(min(result, Result.WRONG_STATE)),
        started=bool(flags & 1),
        moving=bool(flags & 2),
        homed=bool(flags & 4),
        stop_switch=bool(flags & 8),
        fault=_fault(fault),
        angle_deg=None if angle == NO_ANGLE else angle / 100,
        commanded_deg=commanded / 100,
        drive=_unpack_drive(payload, REPORT.size),
        limits=_unpack_limits(payload, limits_at) if any(LIMITS.unpack_from(payload, limits_at)) else None,
    )


def _pack_limits(limits: Limits) -> bytes:
    speed = round(limits.max_speed_deg_per_min * 10)
    return LIMITS.pack(round(limits.min_deg * 100), round(limits.max_deg * 100), speed)


def _unpack_limits(payload: bytes, at: int) -> Limits:
    low, high, speed = LIMITS.unpack_from(payload, at)
    return Limits(min_deg=low / 100, max_deg=high / 100, max_speed_deg_per_min=speed / 10)


def _pack_drive(drive: Drive) -> bytes:
    outputs = drive.outputs[0] | drive.outputs[1] << 1
    return DRIVE.pack(round(drive.target_deg * 100), round(drive.speed_deg_per_min * 10), outputs)


def _unpack_drive(payload: bytes, at: int) -> Drive:
    target, speed, outputs = DRIVE.unpack_from(payload, at)
    return Drive(target / 100, speed / 10, (bool(outputs & 1), bool(outputs & 2)))


def _fault_number(fault: Fault | None) -> int:
    return FAULTS[fault].number if fault else 0


def _fault(number: int) -> Fault | None:
    return _FAULT_OF_NUMBER.get(number, Fault.DEVICE_ERROR) if number else None
