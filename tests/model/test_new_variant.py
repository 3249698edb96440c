"""A new rule is a folder and a line in the registry of keys. The test adds one in a process of its own."""

import os
import subprocess
import sys

from support.data import ROOT


def test_a_folder_and_a_registry_line_are_enough(tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests")}
    subprocess.run([sys.executable, "-P", "-m", "support.new_variant", tmp_path], env=environment, check=True)
