import json
import re
from contextlib import suppress
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from app.wire.bridge_link import ProtocolError
from app.wire.cpm_faults import FAULTS, Fault
from app.wire.cpm_link import Progress, ToBridge, ToServer, read_from_bridge, read_from_server
from app.wire.cpm_plan import (
    Band,
    OutsideLimits,
    Plan,
    ProportionalEffort,
    TargetEffort,
    TriggerEffort,
    check_limits,
    shared_limits,
)
from app.wire.cpm_serial import Command, Drive, Kind, Report, Result, Stop, decode, encode, is_after
from app.wire.serial_frames import BadPayload, Frame
from tests.support.cpm_rig import limits

PLAN = {"extension_deg": 0, "flexion_deg": 60, "speed_deg_per_min": 150}
REPORT = Report(
    1, 1000, 7, Result.DONE, True, True, True, False, None, 12.34, 12.4, Drive(60, 150), limits(-5, 60)
)
DOCUMENTED = {
    "01000000 07000000 dc050000 7017 dc05 02": Command(1, 7, 1500, Drive(60, 150, (False, True))),
    "01000000 05000000 dc050000 0cfe 7017 dc05": Command(1, 5, 1500, limits(-5, 60)),
    "08000000 0a": Stop(8, Fault.LOST_SERVER),
    "01000000 e8030000 07000000 00 07 00 d204 d804 7017 dc05 00 0cfe 7017 dc05": REPORT,
}
PROTOCOL = Path(__file__).parents[2] / "docs/cpm-protocol.md"


@pytest.mark.parametrize("payload", DOCUMENTED)
def test_frames_have_the_documented_bytes(payload):
    frame = encode(DOCUMENTED[payload])
    assert frame.payload == bytes.fromhex(payload)
    assert decode(frame) == decode(Frame(frame.kind, frame.payload + b"later field")) == DOCUMENTED[payload]
    assert payload in PROTOCOL.read_text(encoding="utf-8")


def test_every_websocket_field_is_documented():
    text = PROTOCOL.read_text(encoding="utf-8")
    models = [
        *get_args(ToBridge),
        *get_args(ToServer),
        Progress,
        Plan,
        TargetEffort,
        TriggerEffort,
        ProportionalEffort,
    ]
    names = {name for model in models for name in model.model_fields}
    assert {name for name in names if not re.search(f'[`"]{name}[`"]', text)} == set()


def test_the_documented_start_is_one():
    example = re.search("```json(.*?)```", PROTOCOL.read_text(encoding="utf-8"), re.DOTALL)[1]
    assert read_from_server(json.loads(example)).plan.cycles == 20


def test_every_fault_is_documented_with_its_number():
    text = PROTOCOL.read_text(encoding="utf-8")
    assert all(f"| {FAULTS[fault].number} | `{fault}` |" in text for fault in Fault)
    assert len({entry.number for entry in FAULTS.values()}) == len(Fault)


@given(st.sampled_from(Kind), st.binary(max_size=40))
def test_any_payload_decodes_or_is_called_bad(kind, payload):
    with suppress(BadPayload):
        assert encode(decode(Frame(kind, payload))).kind == kind


def test_an_empty_stop_is_a_stop():
    assert decode(Frame(Kind.STOP)) == Stop(0)


def test_numbers_keep_their_order_across_the_wrap():
    assert is_after(3, 2**32 - 3)
    assert not is_after(2**32 - 3, 3)
    assert not is_after(3, 3)


def test_a_prescription_that_the_machine_cannot_reach_is_no_motion():
    assert shared_limits(limits(-10, 120), limits(5, 130)) == limits(5, 120)
    with pytest.raises(OutsideLimits, match="outside the machine's range"):
        shared_limits(limits(-10, 120), limits(125, 130))


def test_no_prescription_is_no_motion():
    with pytest.raises(OutsideLimits, match="no CPM prescription"):
        check_limits(limits(-10, 120), None, limits(0, 60))


@pytest.mark.parametrize("field", ["min_deg", "max_deg", "max_speed_deg_per_min"])
def test_a_nan_that_escaped_validation_is_outside_any_limits(field):
    with pytest.raises(OutsideLimits):
        check_limits(limits(-10, 120), limits(0, 90), limits(0, 60).model_copy(update={field: float("nan")}))


@pytest.mark.parametrize(
    "wrong", [{"flexion_deg": float("nan")}, {"speed_deg_per_min": 0}, {"duration_s": 8 * 3600 + 1}]
)
def test_a_plan_refuses_what_cannot_be_run(wrong):
    with pytest.raises(ValidationError):
        Plan(**PLAN | wrong)


def test_a_threshold_at_the_resting_level_is_refused():
    with pytest.raises(ValidationError, match="would move a resting leg"):
        ProportionalEffort(channel="VL", rest_level=0.02, bands=[Band(lower=0.02, upper=1)])


def test_an_unknown_message_is_ignored_and_a_broken_one_is_named():
    assert read_from_server({"type": "cpm_later"}) is None
    with pytest.raises(ProtocolError, match="number"):
        read_from_bridge({"type": "cpm_outcome", "result": "done"})
