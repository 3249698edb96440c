"""Expands `*` and `?` in a command's arguments, which the shells of Windows leave to the program."""

from collections.abc import Iterable
from glob import glob


def with_wildcards_expanded(words: Iterable[str]) -> list[str]:
    """Each pattern gives way to its files, in order. One that matches none stays, so that an error can name it."""
    return [file for word in words for file in _matches(word) or [word]]


def _matches(word: str) -> list[str]:
    if "*" not in word and "?" not in word:
        return []
    # On Windows a bracket is part of a name.
    return sorted(glob(word.replace("[", "[[]")))
