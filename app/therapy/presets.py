"""The programs that every clinic starts with, by id. They cannot be edited, only copied."""

from app.therapy.program import Program

PUBLISHED = "published"

PRESETS = {
    # Sengchuai et al. 2024, doi:10.11591/ijece.v14i6.pp6526-6537
    PUBLISHED: Program(
        name="Published 5 × 8 s", rounds=5, round_seconds=8, lift_s=1.5, hold_s=3, lower_s=1.5
    ),
    "five-on-five-off": Program(
        name="5 s on, 5 s off × 15", rounds=15, round_seconds=10, lift_s=1, hold_s=3, lower_s=1
    ),
    "ten-on-ten-off": Program(
        name="10 s on, 10 s off for 10 minutes",
        rounds=30,
        round_seconds=20,
        lift_s=1.5,
        hold_s=7,
        lower_s=1.5,
    ),
    "reference": Program(
        name="Reference contraction 3 × 5 s",
        purpose="reference",
        sets=3,
        rounds=1,
        round_seconds=9,
        set_rest_s=20,
        lift_s=1,
        hold_s=5,
        lower_s=1,
    ),
    "left-against-right": Program(
        name="Left against right",
        purpose="symmetry",
        rounds=3,
        round_seconds=10,
        lift_s=1.5,
        hold_s=4,
        lower_s=1.5,
    ),
}
