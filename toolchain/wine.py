"""Sets Wine up so that Windows' Python and our dependencies run in it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from compilers import zig_target
from pythons import ROOT

_PREFIX = ROOT / "build" / "wine"
_OVERRIDES = [
    # Wine's WMI crashes the `platform` module, which can do without it.
    "wbemprox=d",
    # These would wait for a click in a window.
    "winedbg.exe,mscoree,mshtml=d",
    # NumPy needs the C library that comes with Python, which is Microsoft's own.
    "ucrtbase=n,b",
]
# Wine 8 aborts in CopyFile2, and without it `shutil` copies by itself.
_AT_START = "import _winapi\nvars(_winapi).pop('CopyFile2', None)\n"


def prepare_wine(python_folder: Path) -> None:
    """From now on, `wine` is a Windows 10 of our own, in build/wine, where that Python runs."""
    if not shutil.which("wine"):
        raise SystemExit("wine is not on the path; on Debian, install the packages wine and wine64")
    os.environ.update(WINEPREFIX=str(_PREFIX), WINEDEBUG="-all", WINEDLLOVERRIDES=";".join(_OVERRIDES))
    subprocess.run(["wine", "winecfg", "-v", "win10"], check=True)
    (python_folder / "Lib" / "sitecustomize.py").write_text(_AT_START, "utf-8")
    library = _PREFIX / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.exists():
        compiler = [sys.executable, "-m", "ziglang", "cc", f"--target={zig_target('win32', 'x86_64')}"]
        source = Path(__file__).with_name("wine_random.c")
        subprocess.run([*compiler, "-O3", "-s", "-shared", source, "-o", library], check=True)
