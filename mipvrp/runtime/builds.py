"""What a process really runs. Two installs of one version number may differ, and must not share a proof."""

import sysconfig
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path

PYTHON = "Python"

# In a checkout, each of these has a folder of its own.
_PACKAGES = ("mipvrp", "mipvrp.formulations", "mipvrp.heuristics")


@cache
def own_build() -> dict[str, str]:
    """The version or the digest of each part. It is kept, as the modules that were loaded are, if the files change."""
    return {
        PYTHON: sysconfig.get_python_version(),
        "mipvrp's source": _digest(_python_files()),
        "mipvrp's kernels": _digest(_kernel_records()),
    }


def difference(theirs: Mapping[str, str]) -> str | None:
    """The first part that is not as it is here, in words that follow "the worker has"."""
    for part, version in theirs.items():
        ours = own_build().get(part)
        if version != ours:
            return f"{part} {version}, not {ours}"
    return None


def _python_files() -> dict[str, Path]:
    files = {}
    for package in _PACKAGES:
        folder = Path(str(import_module(package).__file__)).parent
        for file in folder.rglob("[a-z_]*.py"):
            files[".".join([package, *file.relative_to(folder).parts])] = file
    return files


def _kernel_records() -> dict[str, Path]:
    """The build's record of the C++ that it compiled. The binaries themselves differ from compiler to compiler."""
    folders = import_module("mipvrp.kernels").__path__
    return {file.name: file for folder in folders for file in Path(folder).glob("compiled.sha256")}


def _digest(files: Mapping[str, Path]) -> str:
    """It is the same for Windows's line endings."""
    contents = [(name, files[name].read_bytes().replace(b"\r\n", b"\n")) for name in sorted(files)]
    return sha256(repr(contents).encode()).hexdigest()[:12]
