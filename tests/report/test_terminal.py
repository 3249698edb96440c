"""A note stands once on a terminal, and is part of an answer that goes elsewhere."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest

from support.tables import csv_file, day


@pytest.fixture
def command(tmp_path):
    stops = csv_file(tmp_path, day(other=["Address", *"abcd"]))
    return [sys.executable, "-m", "mipvrp", "solve", str(stops), "--capacity", "30", "--speed", "60"]


def test_a_note_stands_once_on_a_terminal(command):
    screen, terminal = pytest.importorskip("pty").openpty()
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        # Linux ends a terminal's output with an error.
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert b"optimal" in shown and shown.count(b"'Address'") == 1 and b"readingmipvrp" not in shown


def test_a_redirected_answer_keeps_its_notes(command):
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "not used: 'Address'" in done.stdout and "not used: 'Address'" in done.stderr
