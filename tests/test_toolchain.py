"""The build finds a compiler that will do, and knows one that will not."""

import runpy
import shutil

import pytest

from support.data import ROOT
from support.systems import not_on_windows

pytestmark = not_on_windows("zig always compiles there")

own_compiler = runpy.run_path(str(ROOT / "toolchain" / "compilers.py"))["own_compiler"]


@pytest.mark.parametrize("command", ["no-such-compiler", "false"])
def test_a_named_compiler_that_fails_is_none(command, monkeypatch):
    monkeypatch.setenv("CXX", command)
    assert own_compiler() is None


def test_a_compiler_on_the_path_is_found_past_one_that_is_too_old(tmp_path, monkeypatch):
    for name, program in (("c++", "false"), ("g++", "false"), ("clang++", "true")):
        (tmp_path / name).write_text(f"#!/bin/sh\nexec {shutil.which(program)}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setattr("sysconfig.get_config_var", lambda _: None)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert own_compiler() == "clang++"
