"""Finds the machine's C++20 compiler, and sets up zig in its place."""

import os
import platform
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

# As pip's --config-settings.
Settings = dict[str, str | list[str]]

# The oldest versions that OR-Tools and PyVRP run on.
_ZIG_SYSTEMS = {"linux": "linux-gnu.2.28", "darwin": "macos.13.0", "win32": "windows-gnu"}

# A compiler may take -std=c++20 and still lack these.
_TRIAL = """
#include <algorithm>
#include <bit>
#include <ranges>
#include <span>
#include <vector>
struct Pair { int first, second; };
int main() {
    std::vector<Pair> pairs;
    pairs.emplace_back(1, 2);
    const auto [first, second] = std::span(pairs).front();
    const auto sum = [&] { return first + second; };
    return std::ranges::max(pairs | std::views::transform(&Pair::first)) + std::bit_cast<int>(0.f) + sum();
}
"""


def own_compiler() -> str | None:
    """The command in CXX, or else one of the usual ones, if it can build the kernels."""
    named = os.environ.get("CXX")
    if sys.platform == "win32":
        # The kernels have been tested there only as zig compiles them, so any other compiler must be asked for.
        return named
    usual = [*(sysconfig.get_config_var("CXX") or "").split()[:1], "c++", "g++", "clang++"]
    return next(filter(_compiles_cpp20, [named] if named else dict.fromkeys(usual)), None)


def _compiles_cpp20(command: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trial.cpp").write_text(_TRIAL, "utf-8")
        try:
            trial = subprocess.run([*shlex.split(command), "-std=c++20", "trial.cpp"], cwd=folder, capture_output=True)
        except OSError:
            return False
    return trial.returncode == 0


def zig_target(system: str, processor: str) -> str:
    """zig's name for a `sys.platform` on `x86_64` or `aarch64`."""
    return f"{processor}-{_ZIG_SYSTEMS[system]}"


def own_system() -> str:
    """zig's name for what this Python runs on."""
    # On Windows, the machine may be of another kind than the Python that it emulates.
    machine = sysconfig.get_platform().removeprefix("win-") if os.name == "nt" else platform.machine()
    if sys.platform not in _ZIG_SYSTEMS:
        raise SystemExit(f"mipvrp: error: no C++20 compiler was found on {sys.platform}; name one in CXX.")
    return zig_target(sys.platform, {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine))


def zig_settings(target: str) -> Settings:
    """What makes scikit-build-core compile with zig."""
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise SystemExit("mipvrp: error: no C++20 compiler was found. Install ziglang, or let pip isolate the build.")
    program = Path(package.origin).with_name("zig.exe" if os.name == "nt" else "zig")
    return {
        "cmake.toolchain-file": Path(__file__).with_name("zig.cmake").as_posix(),
        "cmake.define.CMAKE_GENERATOR": "Ninja",
        "cmake.define.ZIG": program.as_posix(),
        "cmake.define.ZIG_TARGET": target,
    }
