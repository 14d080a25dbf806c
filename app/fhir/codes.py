"""The codes that we use. What has none in SNOMED CT or LOINC gets one in a CodeSystem of our own."""

from typing import NamedTuple

from app.therapy.program import Side

SNOMED = "http://snomed.info/sct"
LOINC = "http://loinc.org"
UCUM = "http://unitsofmeasure.org"
HL7 = "http://terminology.hl7.org/CodeSystem"
DEVICE_TERMS = "urn:iso:std:iso:11073:10101"
OWN = "urn:vastus:codes"  # the same on every server, so that results from two can be pooled


class Code(NamedTuple):
    system: str
    code: str


RECORD_NUMBER = Code(f"{HL7}/v2-0203", "MR")
TEST_DATA = Code(f"{HL7}/v3-ActReason", "HTEST")
PHYSICAL_THERAPY = Code(SNOMED, "91251008")
PASSIVE_EXERCISE = Code(SNOMED, "183311000")
EMG_STUDY = Code(LOINC, "18749-2")
PAIN = Code(LOINC, "72514-3")
VASTUS_MEDIALIS = Code(SNOMED, "3478008")


def _sided(system: str, left: str, right: str) -> dict[Side, Code]:
    return {"left": Code(system, left), "right": Code(system, right)}


KNEE = _sided(SNOMED, "82169009", "6757004")
VASTUS_LATERALIS = _sided(SNOMED, "1217007000", "1217006009")
VL_LEAD = _sided(DEVICE_TERMS, "459593", "459594")
VM_LEAD = _sided(DEVICE_TERMS, "459601", "459602")
ACTIVE_FLEXION = _sided(LOINC, "41343-5", "41347-6")
ACTIVE_EXTENSION = _sided(LOINC, "41345-0", "41349-2")

_ANGLE = "in degrees of flexion: 0 is a straight knee, and below 0 is hyperextension."

# By code: its display and its definition.
OWN_CODES = {
    "emg-session": (
        "Knee exercise with surface EMG",
        "Rounds of exercise with EMG of vastus lateralis and medialis.",
    ),
    "cpm-run": ("CPM run", "A knee moved by a motion machine, passively or in answer to the patient's EMG."),
    "station": ("Treatment station", "An EMG sensor, a motion machine or both, at one treatment place."),
    "vl-peak": (
        "Vastus lateralis, mean peak RMS",
        "The mean, over the trusted rounds, of each round's greatest RMS.",
    ),
    "vm-peak": (
        "Vastus medialis, mean peak RMS",
        "The mean, over the trusted rounds, of each round's greatest RMS.",
    ),
    "peak-min": ("Lowest peak RMS", "The least of the trusted rounds' RMS maxima."),
    "peak-max": ("Highest peak RMS", "The greatest of the trusted rounds' RMS maxima."),
    "percent-of-reference": (
        "Share of the reference contraction",
        "Against the same visit's reference contraction.",
    ),
    "delta-rms-sum": (
        "Sum of Delta RMS",
        "The absolute difference of the muscles' RMS, summed over every sample.",
    ),
    "vm-vl-ratio": ("VM to VL ratio", "Of the muscles' RMS maxima, over the trusted rounds."),
    "balance": (
        "Balance of VM and VL",
        "100 (VM - VL) / (VM + VL) of the RMS maxima. Negative when VM is lower.",
    ),
    "hold-time": (
        "Mean hold time",
        "The time in a round with both muscles at or above the level in the method.",
    ),
    "repetitions": ("Repetitions", "The movements found in the knee's angle or, without one, in the EMG."),
    "flexion": ("Greatest active knee flexion", f"The most that the patient bent the knee, {_ANGLE}"),
    "extension": (
        "Greatest active knee extension",
        f"The straightest that the patient made the knee, {_ANGLE}",
    ),
    "pain-before": ("Pain before the session", "As the patient rated it, from 0 to 10."),
    "pain-after": ("Pain after the session", "As the patient rated it, from 0 to 10."),
    "cpm-flexion": ("Greatest flexion in the machine", f"The most that a motor bent the knee, {_ANGLE}"),
    "cpm-extension": (
        "Greatest extension in the machine",
        f"The straightest that a motor made the knee, {_ANGLE}",
    ),
    "cpm-cycles": ("CPM cycles", "The cycles of bending and straightening that the machine finished."),
    "cpm-duration": ("CPM duration", "The time that the run lasted."),
}


def own(code: str) -> Code:
    return Code(OWN, code)
