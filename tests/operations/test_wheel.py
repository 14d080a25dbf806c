"""The product as its users get it: built from the source archive, and installed far from this checkout."""

import re
import subprocess
import sys
import venv
from pathlib import Path

import httpx
import pytest

from tests.support.processes import free_port
from tests.support.waiting import wait_for

CHECKOUT = Path(__file__).parents[2]
IMPORT_ALL = """
import importlib, pkgutil, app
for module in pkgutil.walk_packages(app.__path__, "app."):
    if module.name != "app.__main__":
        importlib.import_module(module.name)
print(app.__file__)
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(folder):
    """The scripts folder of a new environment that has the wheel and what the wheel asks for, and no more."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, CHECKOUT, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    venv.create(folder / "environment", symlinks=True)
    scripts = folder / "environment" / "bin"
    run(
        *(sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-compile"),
        *("--only-binary", ":all:", "--constraint", CHECKOUT / "constraints.txt", wheel),
        cwd=folder,
    )
    return scripts


def shipped_files():
    """Those under app/ that are not code, such as the bridge's profiles and the reports' templates."""
    files = (
        file.relative_to(CHECKOUT / "app") for file in (CHECKOUT / "app").rglob("[!.]*") if file.is_file()
    )
    return [file for file in files if file.suffix not in (".py", ".pyc") and file.parts[0] != "static"]


@pytest.mark.timeout(900)
def test_the_installed_wheel_runs_the_demo_with_its_dashboard(tmp_path, spawn):
    scripts = installed(tmp_path)
    package = Path(run(scripts / "python", "-c", IMPORT_ALL, cwd=tmp_path).strip()).parent
    assert package.is_relative_to(tmp_path)
    left_out = [file for file in shipped_files() if not (package / file).is_file()]
    assert not left_out

    port = free_port()
    demo = spawn("demo", "--port", port, program=[scripts / "vastus"], cwd=tmp_path)
    link = demo.wait_for_output(rf"http://\S+:{port}/\S+", timeout_s=180)[0]
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as browser:
        page = browser.get(link, headers={"Accept": "text/html"}).raise_for_status().text
        browser.post("/api/v1/auth/code", json={"code": link.partition("#code=")[2]}).raise_for_status()
        (script,) = re.findall(r'<script[^>]+src="([^"]+)"', page)
        assert "javascript" in browser.get(script).raise_for_status().headers["content-type"]
        wait_for(lambda: any(each["online"] for each in browser.get("/api/v1/stations").json()["items"]), 60)
        assert browser.get("/api/v1/patients").json()["items"]
    assert demo.stop() == 0
