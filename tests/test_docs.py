"""The manual's Python examples run, and its links lead somewhere."""

import re
import shutil

import pytest

import mipvrp

from support.command import call
from support.data import INSTANCES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def named(pages):
    return [pytest.param(page, id=page.relative_to(ROOT).as_posix()) for page in pages]


@pytest.mark.parametrize("page", named(page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))))
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for example in EXAMPLE.finditer(text):
        # The blank lines make a traceback name the page's own line.
        exec(compile("\n" * text.count("\n", 0, example.start(1)) + example[1], page, "exec"), names)


@pytest.mark.parametrize("page", named(PAGES))
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_pages_name_every_public_name_and_flag():
    api, commands = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "commands.md"))
    assert [name for name in mipvrp.__all__ if not re.search(rf"`{name}\b", api)] == []
    names = re.findall(r"^    (\w+)", call("--help").out, re.MULTILINE)
    helps = [call(*command.split(), "--help").out for command in (*names, "pool build")]
    assert {flag for flag in re.findall(r"--[a-z-]+[a-z]\b", " ".join(helps)) if flag not in commands} == set()
