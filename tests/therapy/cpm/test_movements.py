import numpy as np
import pytest

from app.therapy.cpm.movements import Movement, MovementFinder, find_movements

# Khan et al.: correlation, level in mV and command, under thresholds that fit each subject.
# Subject 2's fourth entry contradicts the third and is left out.
PUBLISHED = {
    (1, 300, 600): [(0.6, 410, 1), (0.55, 630, 2), (0.7, 205, None), (0.6, 550, 1)],
    (2, 200, 300): [(0.45, 170, None), (0.5, 270, 1), (0.65, 360, 2)],
    (3, 200, 300): [(0.8, 220, 1), (0.75, 310, 2), (0.85, 180, None), (0.7, 230, 1)],
    (4, 750, 900): [(0.55, 820, 1), (0.6, 710, None), (0.6, 880, 1), (0.75, 920, 2)],
}
CASES = [(*thresholds, *case) for (_, *thresholds), cases in PUBLISHED.items() for case in cases]

TIME_S = np.arange(3000) / 1000
BURST = ((TIME_S >= 1) & (TIME_S < 2)).astype(float)
LEVELS = 10 + 490 * BURST


@pytest.mark.parametrize(("threshold_1", "threshold_2", "correlation", "level", "command"), CASES)
def test_the_published_cases_give_their_commands(threshold_1, threshold_2, correlation, level, command):
    assert Movement(level, correlation, travel_deg=20).command(threshold_1, threshold_2) == command
    assert Movement(level, 0.3, travel_deg=20).command(threshold_1, threshold_2) is None


@pytest.mark.parametrize("direction", [1, -1])
def test_a_movement_in_either_direction_counts_at_its_mean_level(direction):
    (movement,) = find_movements(LEVELS, 45 + direction * 20 * BURST, 1000, onset_level=50)
    assert (movement.level, movement.correlation, movement.travel_deg) == pytest.approx((500, 1, 20))
    assert movement.command(300, 600) == 1


@pytest.mark.parametrize(
    "angles_deg",
    [np.full(3000, 45.1), 45 + np.random.default_rng(1).normal(0, 0.5, 3000), 45 + 0.5 * BURST],
    ids=["still", "noisy", "a tremor in time with the burst"],
)
def test_a_burst_with_no_movement_gives_no_command(angles_deg):
    (movement,) = find_movements(LEVELS, angles_deg, 1000, onset_level=50)
    assert movement.command(100, 200) is None


def test_a_movement_that_does_not_follow_the_burst_gives_no_command():
    (movement,) = find_movements(LEVELS, 45 + 20.0 * (TIME_S >= 2), 1000, onset_level=50)
    assert (movement.travel_deg, movement.counts) == (20, False)


def test_a_knock_on_the_leads_is_no_movement():
    knock = (TIME_S >= 1) & (TIME_S < 1.22)
    assert find_movements(10 + 900.0 * knock, 20.0 * knock, 1000, onset_level=50) == []


def test_a_long_contraction_is_one_movement():
    held = np.arange(20_000) >= 1000
    assert len(find_movements(10 + 490.0 * held, 20.0 * held, 1000, onset_level=50)) == 1


@pytest.mark.parametrize("size", [1, 7, 50])
def test_any_chunking_finds_the_same_movement(size):
    angles_deg = 20 * BURST * TIME_S
    finder = MovementFinder(1000, 50)
    chunks = [slice(at, at + size) for at in range(0, 3000, size)]
    found = [movement for chunk in chunks for movement in finder.push(LEVELS[chunk], angles_deg[chunk])]
    assert found == find_movements(LEVELS, angles_deg, 1000, 50) != []
