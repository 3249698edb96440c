"""Pythons of any version, for any system, from conda-forge."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def fetch_python(subdir: str, version: str, *, runnable: bool) -> Path:
    """The folder of a Python for one of conda's systems, such as `win-64`. Only a runnable one has its libraries."""
    folder = ROOT / "build" / ("pythons" if runnable else "headers") / f"{subdir}-{version}"
    complete = folder / "complete"
    if not complete.exists():
        if not shutil.which("micromamba"):
            raise SystemExit(f"micromamba is not on the path; it is needed to fetch Python {version} for {subdir}")
        shutil.rmtree(folder, ignore_errors=True)
        command = ["micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
        # The name of the build leaves out the Pythons without a global lock, which have another ABI.
        package = f"python[version='{version}.*',build='^.*_(cpython|cp3[0-9]+)$']"
        extent = [] if runnable else ["--no-deps"]
        subprocess.run([*command, "--prefix", str(folder), "--platform", subdir, *extent, package], check=True)
        complete.touch()
    return folder
