"""Sets the TeX that arithmatex marks as MathML, which browsers show without fetching a script."""

import html
import logging
import re

from latex2mathml.converter import convert
from mkdocs.structure.pages import Page

logger = logging.getLogger("mkdocs.hooks.mathematics")

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, page: Page, **_: object) -> str:
    def as_mathml(formula: re.Match[str]) -> str:
        element, tex = formula[1], html.unescape(formula[2])
        # The converter knows this environment only by its other name.
        mathml = convert(tex.replace("{aligned}", "{align*}"), display="block" if element == "div" else "inline")
        for command in re.findall(r">(\\[A-Za-z]+)", mathml):
            logger.warning("%s: cannot set %s in %s", page.file.src_uri, command, tex)
        return f'<{element} class="arithmatex">{mathml}</{element}>'

    return FORMULA.sub(as_mathml, content)
