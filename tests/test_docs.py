"""The manual's examples and tutorials run, and its links lead somewhere."""

import os
import re
import runpy
import shutil
from pathlib import Path

import pytest

import mipvrp

from support.command import call
from support.data import INSTANCES, ROOT
from support.pages import has_code, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def named(pages):
    return [pytest.param(page, id=page.relative_to(ROOT).as_posix()) for page in pages]


@pytest.mark.parametrize("page", named(filter(has_code, PAGES)))
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    run(page)
    if os.environ.get("MIPVRP_REDRAW"):
        for picture in map(Path, re.findall(r"!\[.*?\]\((.+?)\)", page.read_text("utf-8"))):
            if Path(picture.name).exists():
                shutil.copy(picture.name, page.parent / picture)


@pytest.mark.parametrize(
    "blocks",
    [
        "```sh\nmipvrp solve missing.vrp\n```",
        "```sh\nmipvrp --help  # exit status 2\n```",
        "```python\nprint('a')\nprint('b')\n```\n```output\nb\na\n```",
    ],
)
def test_a_page_that_is_wrong_fails(blocks, tmp_path):
    (tmp_path / "page.md").write_text(blocks)
    with pytest.raises(AssertionError):
        run(tmp_path / "page.md")


@pytest.mark.parametrize("page", named(PAGES))
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_pages_name_every_public_name_and_flag():
    api, commands = ((ROOT / "docs" / "reference" / name).read_text("utf-8") for name in ("api.md", "commands.md"))
    assert [name for name in mipvrp.__all__ if not re.search(rf"`{name}\b", api)] == []
    names = re.findall(r"^    (\w+)", call("--help").out, re.MULTILINE)
    helps = [call(*command.split(), "--help").out for command in (*names, "pool build")]
    assert {flag for flag in re.findall(r"--[a-z-]+[a-z]\b", " ".join(helps)) if flag not in commands} == set()


def test_the_page_of_methods_is_that_of_the_gates():
    """If not, run the script."""
    script = runpy.run_path(str(ROOT / "scripts" / "manual" / "methods.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"]()
