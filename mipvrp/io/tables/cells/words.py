"""Words as people type them. The lists are data, in words.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
# Only so many characters of a heading or a cell are looked at for words.
LONGEST = 200

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[a-zA-Z]{3})(?=\d)")
_WORD = re.compile(r"[^\W_]+|[€$£%°/]")
_HAS_PLAINER = re.compile(rf"(?<!\S)(?:{'|'.join(sorted(WORDS['plainer'], key=len, reverse=True))})(?!\S)")


def unaccented(text: str) -> str:
    """The text with plain letters, and with ³ as 3."""
    return text if text.isascii() else re.sub("[\u0300-\u037f]", "", unicodedata.normalize("NFKD", text))


def words(text: str) -> list[str]:
    """The words of a heading, in small letters and without accents."""
    text = re.sub(r"#|\b[nN][°º]", " no ", text[:LONGEST])
    text = _CAMEL_CASE.sub(" ", unaccented(text)).casefold()
    return _WORD.findall(re.sub(r"\b[dl]['’]", "", text))


def plain_words(text: str) -> list[str]:
    """The same with short forms spelled out, as in VEH_CST, and with one word for several that mean the same."""
    return _HAS_PLAINER.sub(lambda found: WORDS["plainer"][found[0]], " ".join(words(text))).split()


@lru_cache(maxsize=4096)
def stem(word: str) -> str:
    """A word without the ending of a plural."""
    return re.sub("ies$", "y", word).removesuffix("s") if len(word) > 2 else word


def joined(stems: Sequence[str]) -> str:
    """Without spaces, and with an umlaut's two spellings alike."""
    return "".join(stems).replace("ae", "a").replace("oe", "o").replace("ue", "u")


@cache
def spellings(name: str, section: str = "spellings") -> frozenset[str]:
    """A list in words.toml."""
    return frozenset(entry.strip() for entry in WORDS[section][name].split(","))


def any_of(name: str, section: str = "spellings") -> str:
    """A regular expression for the longest entry of a list that fits."""
    return "(?:" + "|".join(map(re.escape, sorted(spellings(name, section), key=len, reverse=True))) + ")"


def label_key(text: str) -> str:
    """A label without what typing it again may change: letter case, accents, spaces and hyphens."""
    return re.sub(r"[\s_-]", "", unaccented(text).casefold()).strip(".") or text


def is_listed(word: str, name: str) -> bool:
    """Whether one of the `words` of a text is in a list under [words]."""
    return joined([stem(word)]) in _stems_listed(name)


@cache
def _stems_listed(name: str) -> frozenset[str]:
    return frozenset(joined([stem(word)]) for word in spellings(name, "words"))


def has_word(text: str, name: str) -> bool:
    """Whether a text has any word of a list under [words]."""
    return any(is_listed(word, name) for word in words(text))
