"""A new rule is a folder and a line in the registry of keys. The test adds one in a process of its own."""

import subprocess
import sys

from support.data import ROOT


def test_a_folder_and_a_registry_line_are_enough(tmp_path):
    subprocess.run([sys.executable, "-m", "support.new_variant", tmp_path], cwd=ROOT / "tests", check=True)
