"""The servers that tests start: the machine's own, or else Debian's or conda-forge's build.

`make test` runs this module first, so that pytest's workers do not race to install them.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

OWN = Path(sys.prefix) / "programs"
PACKAGES = {"pg_ctl": "postgresql", "nats-server": "nats-server"}  # as both Debian and conda-forge name them


def program_path(name):
    """A missing one is installed: with apt as root, and otherwise with micromamba, inside the environment."""
    if found := _find(name):
        return found
    package = PACKAGES[name]
    if not install_from_debian(package) and shutil.which("micromamba"):
        channel = ("--override-channels", "--channel", "conda-forge")
        subprocess.run(["micromamba", "create", "-qy", "-p", OWN / name, *channel, package], check=True)
    if found := _find(name):
        return found
    raise FileNotFoundError(
        f"The tests need {name}. Install the package {package}, or micromamba to fetch it."
    )


def install_from_debian(package):
    """False where that is not possible: without apt, or not as root."""
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-qq", "-y", "--no-install-recommends", package], check=True)
    return True


def _find(name):
    debians = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True), "/usr/sbin"]
    folders = [*os.get_exec_path(), *debians, OWN / name / "bin"]
    found = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    return found and Path(found).resolve()


if __name__ == "__main__":
    for each in PACKAGES:
        print(program_path(each))
