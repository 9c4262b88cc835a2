"""A TOML file of identities, however an editor has saved it."""

import codecs
import re
import tomllib
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from derive.core.derivation import Derivation
from derive.core.errors import InputError

from .claims import derivation_of

FORMAT = 1
LARGEST_FILE = 5_000_000
MOST_IDENTITIES = 10_000
MOST_LINES = 500
KEYS = ("name", "lhs", "rhs", "where", "steps", "title")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_file(path: Path) -> list[Derivation]:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
        if len(data) > LARGEST_FILE:
            raise InputError(f"the file is larger than {LARGEST_FILE:,} bytes")
        return _identities(_parsed(decoded(data)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def decoded(data: bytes) -> str:
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or data.startswith(codecs.BOM_UTF8):
            raise InputError("the file is damaged or is not text; save it as UTF-8") from None
        text = _from_code_page(data)
    text = re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")
    # Pasted text brings a Markdown fence, marks, and spaces that TOML does not know.
    text = re.sub(r"\A\ufeff?```\w*(\n.*\n)```\s*\Z", r"\1", text, flags=re.DOTALL)
    return re.sub("[\xa0\u2000-\u200a\u202f\u3000]", " ", re.sub("[\ufeff\u200b]", "", text))


def _from_code_page(data: bytes) -> str:
    """Windows' Western page, unless a formula has a letter standing alone, as Greek ones do."""
    patched = data.decode("utf-8", errors="replace")
    if sum(not c.isascii() for c in patched) > 2 * patched.count("\ufffd"):
        return patched  # UTF-8 with a stray byte, which is harmless unless it is in a formula
    formulas = b" ".join(re.findall(rb"(?m)^\s*(?:lhs|rhs|where)\s*=[^#\n]*", data))
    greek = re.search(
        rb"(?<![A-Za-z\xc0-\xff])[\xc1-\xd6\xd8\xd9\xe1-\xf6\xf8\xf9](?![A-Za-z\xc0-\xff])",
        formulas,
    )
    return data.decode("cp1253" if greek else "cp1252", errors="replace")


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        line = re.search(r"line (\d+)", str(error))
        faulty = "".join(text.split("\n")[int(line[1]) - 1 :][:1]) if line else ""
        hint = (
            '; use straight quotes (")'
            if re.search("[“”‘’„]", faulty)
            else "; text with a backslash needs 'single quotes'"
            if "\\" in faulty
            else ""
        )
        raise InputError(f"not valid TOML: {str(error).splitlines()[0][:120]}{hint}") from None


def _check_keys(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            near = get_close_matches(key.lower(), known, 1)
            raise InputError(
                f"unknown key {key[:40]!r}; "
                + (f"did you mean {near[0]}?" if near else f"the keys are {', '.join(known)}")
            )


def _identities(document: dict[str, Any]) -> list[Derivation]:
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"this version of derive reads format {FORMAT}, not {document['format']!s:.20}"
        )
    if "identity" not in document and document.keys() <= {*KEYS, "format"}:
        raise InputError("the file has no identities; each starts with a line [[identity]]")
    _check_keys(document, ("identity", "format"))
    tables = document["identity"]
    tables = [tables] if isinstance(tables, dict) else tables
    if (
        not isinstance(tables, list)
        or not tables
        or not all(isinstance(table, dict) for table in tables)
    ):
        raise InputError("the file has no identities; each starts with a line [[identity]]")
    if len(tables) > MOST_IDENTITIES:
        raise InputError(f"the file has more than {MOST_IDENTITIES:,} identities")
    found: dict[str, Derivation] = {}
    for number, table in enumerate(tables, 1):
        try:
            derivation = _identity(table)
            if derivation.name in found:
                raise InputError(
                    f"identity {list(found).index(derivation.name) + 1} has the same name"
                )
        except InputError as error:
            name = f" ({table['name'][:60]!r})" if isinstance(table.get("name"), str) else ""
            raise InputError(f"identity {number}{name}: {error}") from None
        found[derivation.name] = derivation
    return list(found.values())


def _identity(table: dict[str, Any]) -> Derivation:
    _check_keys(table, KEYS)
    if missing := [key for key in KEYS[:3] if key not in table]:
        raise InputError(f"the key {missing[0]} is missing")
    name = _prose(table["name"], "name").strip()
    if not name:
        raise InputError("the name is empty")
    where = [_prose(item, "where") for item in _list(table, "where")]
    steps = [_step(item) for item in _list(table, "steps")]
    return derivation_of(
        name, table["lhs"], table["rhs"], where, steps, _prose(table.get("title", ""), "title")
    )


def _prose(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes")
    return " ".join("".join(c if c.isprintable() else " " for c in value).split())


def _list(table: dict[str, Any], key: str) -> list[Any]:
    items = table.get(key, [])
    if isinstance(items, list) and len(items) > MOST_LINES:
        raise InputError(f"{key} has more than {MOST_LINES} items")
    return items if isinstance(items, list) else [items]


def _step(item: Any) -> tuple[Any, str]:
    if not isinstance(item, dict):
        return item, ""
    _check_keys(item, ("expr", "reason"))
    if "expr" not in item:
        raise InputError("a step needs the key expr")
    return item["expr"], _prose(item.get("reason", ""), "reason")
