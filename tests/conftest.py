import faulthandler
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")

_EXIT_SECONDS = 120


@pytest.fixture(scope="session", autouse=True)
def signals_as_in_the_foreground():
    """`nohup` and a shell's `&` ignore some signals, and so would every process that a test starts and signals."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ("SIGHUP", "SIGQUIT", "SIGTERM"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_IGN:
            # This process still survives the signal, but a handler is not inherited.
            signal.signal(number, lambda *_: None)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure():
    """No test's limit covers a thread that was left behind, and keeps Python from ending."""
    faulthandler.dump_traceback_later(_EXIT_SECONDS, exit=True, file=sys.__stderr__)
