"""JSON whose values know their place in the file."""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import heed_limits
from mipvrp.io.files import limits
from mipvrp.io.files.text import Text, located

_START = re.compile(r'\s*(?:\{|\[\s*[-\[\]{"\d])')
_PUNCTUATION = re.compile(r"[\s,:]*")
_BYTES_PER_VALUE = 40


def looks_like_json(text: Text) -> bool:
    """Whether the text opens as an object or a list does."""
    return bool(_START.match(text.content))


class _Object(dict[str, Any]):
    """An object that remembers a repeated key, of which a dict would keep the last value in silence."""

    repeated: str | None = None

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        for key, value in pairs:
            name = key.strip().lower()
            if name in self:
                self.repeated = name
            self[name] = value


@dataclass(frozen=True, slots=True)
class Node:
    """A value in a document. As a string, it is its file, line and path; the line is sought only then."""

    text: Text
    value: Any
    path: tuple[str | int, ...] = ()

    @classmethod
    def parse(cls, text: Text) -> "Node":
        """The document's root. Keys are taken in any letter case."""
        content, values = text.content, text.content.count(",")
        with located(text.name):
            limits.check_size(content.count("{") + content.count("["), 2 * limits.ROWS, "objects and lists")
            limits.check_size(values, limits.VALUES, "values")
        heed_limits(_BYTES_PER_VALUE * values)
        try:
            return cls(text, json.loads(content, object_pairs_hook=_Object, strict=False))
        except json.JSONDecodeError as error:
            rest = content[error.pos : error.pos + 30].partition("\n")[0]
            found = f"at {rest!r}" if rest.strip() else "at the end; is the file cut short?"
            cause = f"not valid JSON: {error.msg.lower().removesuffix(' at')} {found}"
            raise InputError(f"{text.name}, line {error.lineno}, column {error.colno}: {cause}") from None
        except RecursionError:
            raise InputError(f"{text.name}: nested too deeply; the format has at most 4 levels") from None
        except ValueError:
            raise InputError(f"{text.name}: a number has thousands of digits") from None

    def __str__(self) -> str:
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).lstrip(".")
        line = f"{self.text.name}, line {self.text.line_number(self._position())}"
        return f"{line}, {path[:80]}" if path else line

    def __getitem__(self, step: str | int) -> "Node":
        heed_limits()
        return Node(self.text, self.value[step], (*self.path, step))

    def error(self, cause: str) -> InputError:
        """An error at this value."""
        return InputError(f"{self}: {cause}")

    def checked(self, check: checks.Check[checks.T]) -> checks.T:
        """The value, if it passes the check."""
        with located(self):
            return check(self.value)

    def as_list(self) -> list[Any]:
        """The value, if it is a list."""
        if not isinstance(self.value, list):
            raise self.error(f"must be a list, got {checks.shown(self.value)}")
        return self.value

    def items(self) -> Iterator["Node"]:
        """The items of a list."""
        return (self[index] for index in range(len(self.as_list())))

    def members(self, known: Collection[str] | None, required: Collection[str] = ()) -> dict[str, Any]:
        """The members of an object that are not null. Keys outside `known` are refused, unless that is None."""
        if not isinstance(self.value, _Object):
            raise self.error(f"must be an object, got {checks.shown(self.value)}")
        if self.value.repeated is not None:
            raise self.error(f"the key {checks.shown(self.value.repeated)} is repeated")
        for key in self.value:
            if known is not None and key not in known:
                raise self[key].error(f"unknown key {checks.shown(key)}; {checks.suggestion(key, known)}")
        members = {key: value for key, value in self.value.items() if value is not None}
        for key in required:
            if key not in members:
                raise self.error(f"the key {key!r} is missing")
        return members

    def check_format(self, expected: str) -> None:
        """Refuses a document that says it is of another format or version."""
        found = self.members(None).get("format", expected)
        if not isinstance(found, str) or found.strip().lower() != expected:
            raise self["format"].error(f"expected the format {expected!r}, got {checks.shown(found)}")

    def _position(self) -> int:
        content, decoder = self.text.content, json.JSONDecoder(strict=False)

        def skip(position: int) -> int:
            match = _PUNCTUATION.match(content, position)
            return match.end() if match else position

        position = skip(0)
        for step in self.path:
            position = skip(position + 1)
            if isinstance(step, int):
                for _ in range(step):
                    position = skip(decoder.raw_decode(content, position)[1])
                continue
            while True:
                key, position = decoder.raw_decode(content, position)
                position = skip(position)
                if key.strip().lower() == step:
                    break
                position = skip(decoder.raw_decode(content, position)[1])
        return position
