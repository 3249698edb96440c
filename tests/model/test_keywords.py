"""Shared keywords show in each public function's signature and help."""

import inspect
import pydoc
import re
from typing import TypedDict, Unpack

import pytest

import mipvrp
from mipvrp.basics.keywords import keyword_group, shows_keywords

from support.interface import shared_keywords

PUBLIC = [getattr(module, name) for module in (mipvrp, mipvrp.pool) for name in module.__all__]


@pytest.mark.parametrize("function", list(filter(shared_keywords, PUBLIC)), ids=lambda function: function.__name__)
def test_each_shared_keyword_is_in_the_signature_and_described_once(function):
    parameters = inspect.signature(function).parameters
    described = re.findall(r"^ *(\w+) : .*\n +\S", pydoc.render_doc(function, renderer=pydoc.plaintext), re.MULTILINE)
    assert "options" not in parameters
    assert [name for name in shared_keywords(function) if name not in parameters or described.count(name) != 1] == []


def test_a_group_inherits_descriptions_and_the_nearest_one_counts():
    @keyword_group
    class Base(TypedDict, total=False):
        """Base.

        width : float
            In metres.
        depth : float
            In metres,
            too.
        """

        width: float
        depth: float

    @keyword_group
    class Wider(Base, total=False):
        """Wider.

        width : float
            In feet.
        """

        undescribed: int

    @shows_keywords
    def measure(thing, **options: Unpack[Wider]):
        """Measures."""
        return options

    assert list(inspect.signature(measure).parameters) == ["thing", "width", "depth", "undescribed"]
    assert measure.__doc__.endswith("--\nwidth : float\n    In feet.\ndepth : float\n    In metres,\n    too.")
    assert measure(None, width=2) == {"width": 2}
