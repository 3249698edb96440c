"""A wheel, an sdist and a git URL each install into a fresh environment and solve, beside a user's own modules.

Each compiles the kernels and downloads the dependencies, so these run only if MIPVRP_TEST_INSTALL is set.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.data import INSTANCES, ROOT

pytestmark = [
    pytest.mark.skipif(not os.environ.get("MIPVRP_TEST_INSTALL"), reason="MIPVRP_TEST_INSTALL is not set"),
    pytest.mark.timeout(1200),
]

SCRIPT = """
import formulations, heuristics, mipvrp
assert formulations.MINE and heuristics.MINE
result = mipvrp.solve("cvrp-12.vrp", method="mip", warm_start="hega")
print(mipvrp.__file__, result.status, result.objective, sep="\\n")
"""


def run(*command, cwd):
    done = subprocess.run([str(part) for part in command], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def clone(tmp_path):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path / "clone"
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for command in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *command, cwd=folder)
    return folder


def requirement(kind, clone):
    if kind == "git":
        return f"git+{clone.as_uri()}"
    run(sys.executable, "-m", "build", f"--{kind}", cwd=clone)
    (archive,) = (clone / "dist").iterdir()
    return archive


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_it_installs_and_solves_outside_the_checkout(kind, clone, tmp_path):
    scripts, work = tmp_path / "env" / Path(sys.executable).parent.name, tmp_path / "work"
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run(scripts / "pip", "install", "--no-compile", requirement(kind, clone), cwd=tmp_path)
    shutil.rmtree(clone)
    work.mkdir()
    shutil.copy(INSTANCES / "cvrp-12.vrp", work)
    for module in ("heuristics.py", "formulations.py"):
        (work / module).write_text("MINE = True\n")

    answer = json.loads(run(scripts / "mipvrp", "solve", "cvrp-12.vrp", "--json", "-o", "routes.html", cwd=work))
    location, status, objective = run(scripts / "python", "-c", SCRIPT, cwd=work).splitlines()

    assert Path(location).is_relative_to(scripts.parent)
    assert (answer["status"], status, float(objective)) == ("optimal", "optimal", answer["objective"])
    assert "<svg" in (work / "routes.html").read_text("utf-8")
