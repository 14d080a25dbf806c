"""One session against another of the same visit: the reference contraction, and left against right."""

from app.emg.inputs import Reference
from app.emg.result import Result, Symmetry, ratio
from app.emg.units import conversion
from app.errors import VastusError


def reference_from(result: Result, session_id: int | str | None = None) -> Reference | None:
    """Each muscle's best trusted round of a reference session, or None if no round can be trusted."""
    if not result.vl.peak_max or not result.vm.peak_max:
        return None
    return Reference(result.vl.peak_max, result.vm.peak_max, session_id)


def symmetry(affected: Result, other: Result) -> Symmetry:
    """The affected leg as a percentage of the other. Both must have been processed alike."""
    factor = conversion(affected.unit, other.unit)
    if factor is None:
        raise VastusError(
            f"The two legs were recorded in different units ({affected.unit or 'unknown'} and "
            f"{other.unit or 'unknown'}). Record both on the same station."
        )
    if _processing(affected) != _processing(other):
        raise VastusError(
            "The two legs were analysed with different filters or RMS windows. "
            "Analyse one again with the settings of the other."
        )
    ranges = [leg.range_of_motion.range_deg if leg.range_of_motion else None for leg in (affected, other)]
    same_basis = affected.hold_basis == other.hold_basis
    return Symmetry(
        vl_percent=ratio(affected.vl.peak_mean, other.vl.peak_mean, 100 * factor),
        vm_percent=ratio(affected.vm.peak_mean, other.vm.peak_mean, 100 * factor),
        range_percent=ratio(ranges[0], ranges[1], 100),
        hold_percent=ratio(affected.hold_s_mean, other.hold_s_mean, 100) if same_basis else None,
    )


def _processing(result: Result) -> tuple[str, int | None, float]:
    return result.filter, result.notch_hz, round(result.window_samples / result.sample_rate_hz, 2)
