"""A comparison as `vastus compare` prints it."""

from collections.abc import Sequence

from app.cli.tables import Cell, fixed, print_list, print_table, terminal
from app.emg.agreement.comparison import Comparison
from app.emg.agreement.figures import Agreement
from app.emg.result import ratio
from app.recordings.pairing import Trial
from app.recordings.recording import printable

FIGURES = (
    *(
        "Pairs",
        "Pearson's r",
        "B - A: mean",
        "  SD",
        "  RMS",
        "  mean absolute",
        "95% limits: lower",
        "  upper",
    ),
    *("ICC, absolute agreement", "  95% interval"),
)


def print_comparison(trials: Sequence[Trial], found: Comparison) -> None:
    console = terminal()
    for letter, trial in zip("AB", trials, strict=True):
        names = " and ".join(map(repr, trial.names))
        rate = f"{trial.sample_rate_hz:.7g} Hz"
        console.print(f"{letter}: {printable(trial.file)}, {names}, {rate}, {trial.unit or 'no stated unit'}")
    console.print(
        f"B is {abs(found.delay_s):.4f} s {'earlier' if found.delay_s < 0 else 'later'} than A. "
        f"Compared over {found.overlap_s:.1f} s at {found.sample_rate_hz:.7g} Hz."
    )
    unit = f" ({found.unit})" if found.unit else ""
    columns = {
        f"{channel.name}\n{kind}": column_of(each)
        for channel in found.channels
        for kind, each in (("samples", channel.samples), ("envelope", channel.envelope))
    }
    print_table(
        console, f"Agreement{unit}", ("", *columns), zip(FIGURES, *columns.values(), strict=True), [0]
    )
    print_table(
        console,
        f"Maximum RMS per round{unit}",
        ("Round", *(f"{c.name}\n{part}" for c in found.channels for part in ("A", "B", "B/A %"))),
        [
            [maxima[0].round]
            + [
                cell
                for each in maxima
                for cell in (
                    each.a_rms_max,
                    each.b_rms_max,
                    fixed(ratio(each.b_rms_max, each.a_rms_max, 100)),
                )
            ]
            for maxima in zip(*(channel.rounds for channel in found.channels), strict=True)
        ],
    )
    print_list(console, "Warnings", found.warnings)


def column_of(each: Agreement | None) -> list[Cell]:
    if each is None:
        return [None] * len(FIGURES)
    return [
        *(
            each.pairs,
            fixed(each.pearson_r, 4),
            each.mean_difference,
            each.sd_difference,
            each.rms_difference,
        ),
        *(each.mav_difference, each.lower_limit, each.upper_limit, fixed(each.icc, 4)),
        f"{fixed(each.icc_ci95_low, 3)} to {fixed(each.icc_ci95_high, 3)}",
    ]
