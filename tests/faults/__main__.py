"""`python -m tests.faults --faults 200 --seed 1` runs the long trial, and prints its tally."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.faults.trial import run_trial


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="vastus-faults-"))
    print(f"The logs are in {folder}, and stay there if the trial fails.", file=sys.stderr)
    tally = run_trial(folder, options.faults, options.seed, 8, lambda line: print(line, file=sys.stderr))
    shutil.rmtree(folder)
    for name, count in sorted(tally.faults.items()):
        print(f"{name}: {count}")
    for station, sessions in tally.sessions.items():
        print(
            f"{station}: {sessions} sessions, {tally.stored[station]:,} samples stored as sent, "
            f"{tally.unsent[station]:,} never sent"
        )
    lost = tally.lost_in_flight
    print(
        f"{len(lost)} gaps. {sum(lost):,} of their samples had left the device, at most {max(lost, default=0)} in one"
    )


if __name__ == "__main__":
    main()
