"""What differs between systems: above all signals, for which Windows has Ctrl-C, Ctrl-Break and a kill."""

import ctypes
import signal
import subprocess
import sys

import psutil
import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
# The signals that ask a process to end, and let it tidy up.
ENDINGS = ["SIGBREAK"] if WINDOWS else ["SIGTERM", "SIGHUP"]

# The keys reach every process of a console, so they are pressed by one that joins the console of its victim.
_PRESS_KEYS = """
import ctypes, signal, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
for number in (signal.SIGINT, signal.SIGBREAK):
    signal.signal(number, lambda *_: None)
assert windows.GenerateConsoleCtrlEvent(int(sys.argv[2]), 0)
"""


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=reason)


def only_on_windows(reason):
    return pytest.mark.skipif(not WINDOWS, reason=reason)


def send(process, name):
    """To a process that `support.command.started` has started."""
    if name == "SIGKILL":
        process.kill()
    elif name == "SIGBREAK" and WINE:
        pytest.skip("Wine cannot press Ctrl-Break")
    elif WINDOWS:
        keys = {"SIGINT": signal.CTRL_C_EVENT, "SIGBREAK": signal.CTRL_BREAK_EVENT}[name]
        subprocess.run([sys.executable, "-c", _PRESS_KEYS, str(process.pid), str(int(keys))], check=True)
    else:
        process.send_signal(getattr(signal, name))


def status_after(name):
    """Of a process that has ended by a signal."""
    if WINDOWS:
        return 1 if name == "SIGKILL" else 128 + getattr(signal, name)
    return -getattr(signal, name)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
