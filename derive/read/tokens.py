"""Split a formula into tokens, accepting the characters that people paste."""

import re
import unicodedata
from dataclasses import dataclass

from derive.core.errors import InputError

LONGEST_TEXT = 20_000

SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **{
        "÷": "/",
        "∕": "/",
        "⁄": "/",
        "^": "**",
        "≤": "<=",
        "⩽": "<=",
        "≥": ">=",
        "⩾": ">=",
        "≠": "!=",
        "=": "==",
    },
}
SPELLINGS = {"lambda": "lam", "lamda": "lam", "∞": "oo"}
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<name>[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*|∞)"
    r"|(?P<sign>\*\*|<=|>=|==|!=|.)",
    re.DOTALL,
)


class PlaceError(InputError):
    """A fault at one place in a text."""

    def __init__(self, message: str, text: str, place: int) -> None:
        near = " ".join(text[max(place - 15, 0) : place + 20].split())
        super().__init__(f"{message} (column {place + 1}, near {near!r})")


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    place: int

    def __str__(self) -> str:
        return self.text if self.kind == "end" else repr(self.text)


def spelled(name: str) -> str:
    """One spelling for each name: λ, lambda and lam are the same symbol."""
    letters = []
    for letter in unicodedata.normalize("NFKC", name):
        found = re.fullmatch(
            r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", unicodedata.name(letter, "")
        )
        letters.append(
            (found[2].lower() if found[1] == "SMALL" else found[2].title()) if found else letter
        )
    word = "".join(letters)
    if found := re.fullmatch(r"(?:lambda|lamda)(_\w*|\d+)", word):
        return "lam" + found[1]
    return "Lambda" if word == "Lamda" else SPELLINGS.get(word, word)


def tokens(text: str) -> list[Token]:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"the text has {len(text):,} characters; the limit is {LONGEST_TEXT:,}")
    found = []
    for match in TOKEN.finditer(text):
        kind, word, place = match.lastgroup or "", match[0], match.start()
        if kind == "raised":
            digits = word.translate(SUPERSCRIPTS)
            found += [
                Token("sign", "**", place),
                *([Token("sign", "-", place)] * digits.count("-")),
            ]
            found.append(Token("number", digits.lstrip("-"), place))
        elif kind == "name":
            found.append(Token(kind, spelled(word), place))
        elif kind != "space":
            plain = (
                word.replace("−", "-").replace("_", "")
                if kind == "number"
                else unicodedata.normalize("NFKC", word)
            )
            found.append(Token(kind, SIGNS.get(word) or SIGNS.get(plain, plain), place))
    return [*found, Token("end", "the end", len(text))]
