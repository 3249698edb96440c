"""A wheel, an sdist and a git URL each install without a compiler, and solve beside a user's own modules.

Each downloads the dependencies, and two compile the kernels, so these run only by `make test-install`.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging import tags
from packaging.utils import parse_wheel_filename

from support.data import INSTANCES, ROOT

pytestmark = [
    pytest.mark.skipif(not os.environ.get("MIPVRP_TEST_INSTALL"), reason="runs only by make test-install"),
    pytest.mark.timeout(1200),
]

SCRIPT = """
import formulations, heuristics, mipvrp
assert formulations.MINE and heuristics.MINE
result = mipvrp.solve("cvrp-12.vrp", method="mip", warm_start="hega")
print(mipvrp.__file__, result.status, result.objective, sep="\\n")
"""


def run(*command, cwd, env=None):
    done = subprocess.run([str(part) for part in command], cwd=cwd, env=env, capture_output=True, text=True)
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


@pytest.fixture
def without_compilers(tmp_path):
    """An environment whose path has nothing but git and what a shell script needs."""
    (tmp_path / "path").mkdir()
    for program in ("git", "sh", "uname", "sed", "basename"):
        (tmp_path / "path" / program).symlink_to(shutil.which(program))
    return {name: value for name, value in os.environ.items() if name not in ("CC", "CXX")} | {
        "PATH": str(tmp_path / "path")
    }


def requirement(kind, clone):
    """What pip is given."""
    if kind == "wheel":
        suitable = set(tags.sys_tags())
        (wheel,) = (each for each in (ROOT / "dist").glob("*.whl") if parse_wheel_filename(each.name)[3] & suitable)
        return wheel
    if kind == "git":
        return f"git+{clone.as_uri()}"
    run(sys.executable, "-m", "build", "--sdist", cwd=clone)
    (archive,) = (clone / "dist").iterdir()
    return archive


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_it_installs_and_solves_outside_the_checkout(kind, clone, tmp_path, without_compilers):
    scripts, work = tmp_path / "env" / Path(sys.executable).parent.name, tmp_path / "work"
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run(scripts / "pip", "install", "--no-compile", requirement(kind, clone), cwd=tmp_path, env=without_compilers)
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
