"""Faults of the simulated machine, as a person asks for them on the command line."""

import re
from dataclasses import dataclass
from typing import cast, get_args

from app.errors import VastusError
from app.simulator.machine_body import Defect

DEFECTS: tuple[Defect, ...] = get_args(Defect)
HELP = (
    "NAME[@AFTER[+FOR]]: a machine fault, AFTER seconds from the first start (5) and FOR seconds (10). "
    f"Names: {', '.join(DEFECTS)}."
)

_SECONDS = r"(\d{1,6}(?:\.\d{1,3})?)"


@dataclass(frozen=True)
class FaultRequest:
    """Times count from the machine's first start, so that the fault meets it in motion."""

    defect: Defect
    after_s: float = 5
    for_s: float = 10

    def apply(self, defects: set[Defect], since_start_s: float) -> None:
        """Of several requests for one defect, in order of time, the latest that has begun decides."""
        if since_start_s >= self.after_s + self.for_s:
            defects.discard(self.defect)
        elif since_start_s >= self.after_s:
            defects.add(self.defect)


def parse_faults(texts: list[str]) -> list[FaultRequest]:
    requests = []
    for text in texts:
        match = re.fullmatch(rf"([a-z_]+)(?:@{_SECONDS}(?:\+{_SECONDS})?)?", text.replace("-", "_"))
        if not match or match[1] not in DEFECTS:
            raise VastusError(f"{text!r} is not a machine fault. Write {HELP}")
        times = (float(seconds) for seconds in match.groups()[1:] if seconds)
        requests.append(FaultRequest(cast(Defect, match[1]), *times))
    return sorted(requests, key=lambda request: request.after_s)
