"""Installs a wheel built here, and the last commit by git+file, and visits the demo of each.

Each has a clean environment outside the checkout. It needs the package index: python -m tests.installs
"""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.services.demo_visit import visit
from tests.services.servers import ROOT, fresh_site_env, serve


def pip(folder, *args):
    command = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        folder / "venv",
        "--quiet",
        "--disable-pip-version-check",
    ]
    done = subprocess.run([*command, *args], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def wheel(folder):
    pip(folder, "wheel", "--no-deps", ROOT)
    (built,) = folder.glob("fieldops-*.whl")
    return built


def git_address(folder):
    return f"git+{ROOT.as_uri()}"


def check(source):
    with tempfile.TemporaryDirectory(prefix="fieldops-install-") as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
        # The package's own metadata decides what is installed; the lock only says at which versions.
        pins = re.findall(r"(?m)^(\w.*?) \\$", (ROOT / "requirements.txt").read_text())
        (folder / "pins.txt").write_text("\n".join(pins))
        pip(folder, "install", "--no-compile", "--constraint", "pins.txt", source(folder))
        env = fresh_site_env(folder / "data", PYTHONPATH="")
        with serve(env, command="demo", launcher=[folder / "venv/bin/fieldops"], cwd=folder) as site:
            visit(site)
    print(
        f"Installed from {source.__name__.replace('_', ' ')}: the demo runs with its pages, styles and crops."
    )


if __name__ == "__main__":
    with ThreadPoolExecutor() as both:
        list(both.map(check, [wheel, git_address]))
