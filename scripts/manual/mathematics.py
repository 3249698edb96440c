"""Sets the TeX that arithmatex marks as MathML, which browsers show without fetching a script."""

import html
import logging
import re

from latex2mathml.converter import convert
from mkdocs.structure.pages import Page

logger = logging.getLogger("mkdocs.hooks.mathematics")

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
RESPELLINGS = {
    # The converter would number the rows itself, beside the papers' numbers.
    "{align}": "{align*}",
    "{aligned}": "{align*}",
    # It leaves no space before a number, and takes a sign for set difference that few fonts have.
    r"\tag": r"\qquad\tag",
    r"\setminus": r"\smallsetminus",
}


def on_page_content(content: str, page: Page, **_: object) -> str:
    def as_mathml(formula: re.Match[str]) -> str:
        element, tex = formula[1], html.unescape(formula[2])
        mathml = convert(_respelt(tex), display="block" if element == "div" else "inline")
        for command in re.findall(r">(\\[A-Za-z]+)", mathml):
            logger.warning("%s: cannot set %s in %s", page.file.src_uri, command, tex)
        return f'<{element} class="arithmatex">{mathml}</{element}>'

    return FORMULA.sub(as_mathml, content)


def _respelt(tex: str) -> str:
    for spelling, better in RESPELLINGS.items():
        tex = tex.replace(spelling, better)
    return tex
