"""The build backend: scikit-build-core's, which compiles with zig where the machine has no C++20 compiler."""

import os
import re
import sysconfig
import tomllib
from pathlib import Path

from compilers import Settings, own_compiler, own_system, zig_settings
from scikit_build_core import build as scikit_build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

_CHOICE_OF_COMPILER = re.compile(r"CMAKE_CXX_COMPILER\b|TOOLCHAIN.FILE|Visual Studio", re.IGNORECASE)


def get_requires_for_build_wheel(config_settings: Settings | None = None) -> list[str]:
    return _requirements(config_settings or {})


def get_requires_for_build_editable(config_settings: Settings | None = None) -> list[str]:
    return _requirements(config_settings or {})


def build_wheel(
    wheel_directory: str, config_settings: Settings | None = None, metadata_directory: str | None = None
) -> str:
    name: str = scikit_build.build_wheel(wheel_directory, _with_compiler(config_settings or {}), metadata_directory)
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings | None = None, metadata_directory: str | None = None
) -> str:
    name: str = scikit_build.build_editable(wheel_directory, _with_compiler(config_settings or {}), metadata_directory)
    return name


def _requirements(settings: Settings) -> list[str]:
    """CMake and Ninja where they are missing, and zig where it is needed."""
    _check_headers()
    requirements: list[str] = scikit_build.get_requires_for_build_wheel(settings)
    if not (_names_compiler(settings) or own_compiler()):
        requirements += tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["dependency-groups"]["zig"]
    return requirements


def _with_compiler(settings: Settings) -> Settings:
    if _names_compiler(settings):
        return settings
    compiler = own_compiler()
    if compiler:
        os.environ["CXX"] = compiler
        return settings
    return zig_settings(own_system()) | settings


def _names_compiler(settings: Settings) -> bool:
    """Whether the user has told CMake what to compile with."""
    variables = {name: value for name, value in os.environ.items() if name.startswith(("CMAKE_", "SKBUILD_"))}
    return bool(_CHOICE_OF_COMPILER.search(str([settings, variables])))


def _check_headers() -> None:
    header = Path(sysconfig.get_path("include"), "Python.h")
    if not header.exists():
        raise SystemExit(
            f"mipvrp: error: {header} is missing. Install Python's headers (python3-dev on Debian and Ubuntu), "
            "or install mipvrp from a wheel."
        )
