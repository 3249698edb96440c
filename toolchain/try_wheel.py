"""Builds a wheel, installs it with its dependencies into a new environment, and runs the tests there.

Other arguments go to pytest.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT

from pythons import ROOT, fetch_python
from wheels import own_subdir, wheel_for
from wine import prepare_wine

_EXTRAS = "[test,cluster]"


def natively(version: str, folder: Path, oldest: bool) -> list[str]:
    """Sets an environment up in the folder, and gives the command that starts its Python."""
    subdir = own_subdir()
    wheel, python = wheel_for(subdir, version), str(folder / "bin" / "python")
    base = fetch_python(subdir, version, runnable=True) / "bin" / "python"
    subprocess.run([base, "-m", "venv", "--without-pip", folder], check=True)
    _install(wheel, oldest, "--python", python)
    return [python]


def under_wine(version: str, folder: Path, oldest: bool) -> list[str]:
    """The same with Windows' Python."""
    base = fetch_python("win-64", version, runnable=True) / "python.exe"
    prepare_wine(base.parent)
    wheel = wheel_for("win-64", version)
    if _run(["wine", str(base), "-m", "venv", "--without-pip", str(folder)]):
        raise SystemExit(f"wine could not make an environment with {base}")
    packages = str(folder / "Lib" / "site-packages")
    _install(wheel, oldest, "--python-platform", "windows", "--python-version", version, "--target", packages)
    return ["wine", str(folder / "Scripts" / "python.exe")]


def _install(wheel: Path, oldest: bool, *place: str) -> None:
    """The tools that run the tests are always the newest."""
    install = ["uv", "pip", "install", "--quiet", "--only-binary", ":all:", *place]
    if oldest:
        subprocess.run(
            [*install, "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml", "--extra", "cluster"], check=True
        )
    subprocess.run([*install, f"{wheel}{_EXTRAS}"], check=True)


def _run(command: list[str]) -> int:
    """Its output comes through a pipe, since Python under Wine cannot start with a file in its place."""
    # The checkout's own source, which has no kernels, must not be imported.
    environment = {**os.environ, "PYTHONSAFEPATH": "1"}
    with subprocess.Popen(
        command, bufsize=0, cwd=ROOT, env=environment, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT
    ) as process:
        assert process.stdout is not None
        while printed := process.stdout.read(4096):
            sys.stdout.buffer.write(printed)
            sys.stdout.flush()
    return process.returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--python", required=True, help="a version, such as 3.12")
    parser.add_argument("--windows", action="store_true", help="the wheel for Windows, under Wine")
    parser.add_argument("--oldest", action="store_true", help="the oldest dependencies that pyproject.toml allows")
    arguments, for_pytest = parser.parse_known_args()
    folder = ROOT / "build" / "environments" / f"{'windows' if arguments.windows else 'native'}-{arguments.python}"
    shutil.rmtree(folder, ignore_errors=True)
    python = (under_wine if arguments.windows else natively)(arguments.python, folder, arguments.oldest)
    return _run([*python, "-m", "pytest", *for_pytest])


if __name__ == "__main__":
    raise SystemExit(main())
