"""Runs the fenced blocks of a page of the manual, in order and in the current folder.

| Fence | What happens |
|---|---|
| `python` | runs; the blocks of a page share their names |
| `sh` | each line is a `mipvrp` command, which must end with 0, or with the N of a comment `# exit status N` |
| `output` | its lines must be among those that the block before it printed, in order; `...` stands for any text |
| any with `title="NAME"` | is saved as the file NAME |
"""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

from .command import call

BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)


def has_code(page):
    return any(block[1] in ("python", "sh") for block in BLOCK.finditer(page.read_text("utf-8")))


def run(page):
    text, names, printed = page.read_text("utf-8"), {"__name__": "__main__"}, ""
    for block in BLOCK.finditer(text):
        language, title, body = block.groups()
        if language == "python":
            # The blank lines make a traceback name the page's own line.
            code = compile("\n" * text.count("\n", 0, block.start(3)) + body, page, "exec")
            with redirect_stdout(io.StringIO()) as out:
                exec(code, names)
            printed = out.getvalue()
        elif language == "sh":
            printed = "".join(map(_command, body.replace("\\\n", " ").splitlines()))
        elif language == "output":
            _expect(body, printed)
        if title:
            Path(title).write_text(body, "utf-8")


def _command(line):
    if not (words := shlex.split(line, comments=True)):
        return ""
    assert words[0] == "mipvrp", f"only mipvrp commands are run, so indent this one in place of a fence: {line}"
    outcome, status = call(*words[1:]), re.search(r"# exit status (\d+)", line)
    assert outcome.status == (int(status[1]) if status else 0), f"{line}\n{outcome.out}{outcome.err}"
    return outcome.out + outcome.err


def _expect(shown, printed):
    # Columns are padded to their widest entry, which may be a time.
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for wanted in (" ".join(line.split()) for line in shown.splitlines() if line.strip(". ")):
        pattern = ".*".join(map(re.escape, wanted.split("...")))
        assert any(re.fullmatch(pattern, line) for line in lines), f"{wanted!r} is not in its place in:\n{printed}"
