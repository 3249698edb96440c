"""Builds wheels into dist/, with zig, for any of the systems."""

import argparse
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from compilers import Settings, own_system, zig_settings, zig_target
from pythons import ROOT, fetch_python
from scikit_build_core.build import build_wheel


@dataclass(frozen=True)
class System:
    """A system as Python, zig, CMake and a wheel's name call it."""

    platform: str
    processor: str
    cmake_name: str
    tag: str


# By conda's names.
SYSTEMS = {
    "linux-64": System("linux", "x86_64", "Linux", "manylinux_2_28_x86_64"),
    "linux-aarch64": System("linux", "aarch64", "Linux", "manylinux_2_28_aarch64"),
    "win-64": System("win32", "x86_64", "Windows", "win_amd64"),
    "osx-arm64": System("darwin", "aarch64", "Darwin", "macosx_13_0_arm64"),
    "osx-64": System("darwin", "x86_64", "Darwin", "macosx_13_0_x86_64"),
}
# nanobind has the stable ABI from 3.12, so that wheel serves every later Python too.
OWN_ABI, STABLE_ABI = "3.11", "3.12"


def wheel_for(subdir: str, python: str) -> Path:
    """Builds the wheel that a version of Python installs on a system."""
    system, version = SYSTEMS[subdir], OWN_ABI if python == OWN_ABI else STABLE_ABI
    interpreter = "cp" + version.replace(".", "")
    settings: Settings = {
        **zig_settings(zig_target(system.platform, system.processor)),
        **_python_settings(subdir, version),
        "cmake.define.CMAKE_SYSTEM_NAME": system.cmake_name,
        "cmake.define.CMAKE_SYSTEM_PROCESSOR": system.processor,
        "wheel.tags": [f"{interpreter}-{interpreter if version == OWN_ABI else 'abi3'}-{system.tag}"],
        # Both versions use one folder, so that the kernels are compiled once.
        "build-dir": f"build/wheels/{subdir}",
    }
    os.chdir(ROOT)
    wheel: Path = ROOT / "dist" / build_wheel("dist", settings)
    if system.platform == "linux":
        subprocess.run(["auditwheel", "show", wheel], check=True)
    return wheel


def own_subdir() -> str:
    """conda's name for this machine."""
    for subdir, system in SYSTEMS.items():
        if zig_target(system.platform, system.processor) == own_system():
            return subdir
    raise SystemExit(f"no wheel is made for {own_system()}")


def _python_settings(subdir: str, version: str) -> Settings:
    """What other_python.cmake asks for."""
    folder = fetch_python(subdir, version, runnable=False)
    if SYSTEMS[subdir].platform == "win32":
        name = "python3" if version == STABLE_ABI else "python" + version.replace(".", "")
        headers, library, suffix = folder / "include", (folder / "libs" / f"{name}.lib").as_posix(), ".pyd"
    else:
        headers, library = folder / "include" / f"python{version}", ""
        suffix = ".abi3.so" if version == STABLE_ABI else ".so"
    values = {"VERSION": version, "HEADERS": headers.as_posix(), "LIBRARY": library, "SUFFIX": suffix}
    return {f"cmake.define.OTHER_PYTHON_{name}": value for name, value in values.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--system", nargs="+", choices=[*SYSTEMS, "own"], default=list(SYSTEMS))
    parser.add_argument("--python", nargs="+", default=[OWN_ABI, STABLE_ABI])
    arguments = parser.parse_args()
    systems = [own_subdir() if name == "own" else name for name in arguments.system]
    wheels = [wheel_for(subdir, python) for subdir in systems for python in arguments.python]
    print(*wheels, sep="\n")


if __name__ == "__main__":
    main()
