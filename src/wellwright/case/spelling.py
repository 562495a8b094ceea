"""Reads numbers and words as people write them. Each raises ValueError with cause and remedy."""

import re
from collections.abc import Iterable
from decimal import Decimal
from difflib import SequenceMatcher
from unicodedata import normalize

from wellwright.case import sizes
from wellwright.case.faults import shortened
from wellwright.hints import COMPARED_LENGTH, listed

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.ASCII)
_TRUTHS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
_MINOR_WORDS = ("field", "well", "at", "rate", "and")
_WORDS_IN_THEIR_OWN_RIGHT = ("toe", "top", "ratio", "cut", "count", "cost", "gas", "oil")


def text(value: object, wanted: str = "a word") -> str:
    if isinstance(value, list | dict):
        found = "a list" if isinstance(value, list) else "a mapping"
        raise ValueError(f"this is {found}. Give {wanted}.")
    if not (stripped := str(value).strip()):
        raise ValueError(f"there is no value. Give {wanted}, or remove the key.")
    return stripped


def number(value: object, percent: bool = False) -> float:
    written = text(value, "a number")
    digits = written[:200].lower().replace("−", "-").removeprefix("$").strip()
    if hundredths := digits.endswith("%"):
        if not percent:
            raise ValueError(f"{shortened(written)} is a percentage. Give a quantity.")
        digits = digits[:-1].strip()
    digits = re.sub(r"(?<=\d)_(?=\d)|(?<=\d)['\u2019 \u2009\u202f](?=\d{3}(?!\d))", "", digits)
    digits = _without_commas(re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", digits))
    if not _PLAIN.fullmatch(digits) or len(written) > 200:
        raise ValueError(
            f"{shortened(written)} is not a number. "
            "Write it as 1300, 0.5 or 2e7, in the deck's units."
        )
    # In decimal, so that 7% is the same number as 0.07.
    found = float(Decimal(digits).scaleb(-2)) if hundredths else float(digits)
    if abs(found) > sizes.NUMBER:
        raise ValueError(f"{shortened(written)} is beyond the limit of {sizes.NUMBER:g}. Check it.")
    return found + 0.0


def _without_commas(digits: str) -> str:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        whole, fraction = digits.replace(",", ""), digits.replace(",", ".").rstrip("0").rstrip(".")
        raise ValueError(
            f"{digits} is ambiguous: the comma may mark thousands or decimals. "
            f"Write {whole} or {fraction}."
        )
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})", digits):
        return digits.replace(".", "").replace(",", ".")
    return digits.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", digits) else digits


def truth(value: object) -> bool:
    written = text(value, "true or false")
    if written.lower() not in _TRUTHS:
        raise ValueError(f"{shortened(written)} is neither true nor false. Write one of those.")
    return _TRUTHS[written.lower()]


def word(value: object) -> str:
    return re.sub(r"[ _]+", "-", normalize("NFKC", text(value)).lower())


def choice(value: object, choices: Iterable[str]) -> str:
    if word(value) not in choices:
        near = misspelt(word(value), choices)
        remedy = f"Did you mean {near}?" if near else f"Use one of {listed(list(choices))}."
        raise ValueError(f"{shortened(text(value))} is not known. {remedy}")
    return word(value)


def misspelt(written: str, known: Iterable[str]) -> str | None:
    """The one known name that this is a slip for.

    Names that look alike are often different quantities, as oil_rate and rate are. So each word
    must be a slip for a word of the name, and only words that tell little may be left out.
    """
    words = re.findall(r"[^\W_]+", written.lower()[:COMPARED_LENGTH])
    found = []
    for name in known:
        parts = re.findall(r"[^\W_]+", name)
        telling = [part for part in parts if part not in _MINOR_WORDS]
        joined = "".join(words)
        if joined in ("".join(parts), "".join(telling)) or (
            words
            and all(any(_is_slip(word, part) for part in parts) for word in words)
            and all(any(_is_slip(word, part) for word in words) for part in telling)
        ):
            found.append(name)
    return found[0] if len(found) == 1 else None


def _is_slip(written: str, word: str) -> bool:
    if written == word or written in _WORDS_IN_THEIR_OWN_RIGHT or written[-1].isdecimal():
        return written == word
    return (
        sorted(written) == sorted(word)
        or (len(written) > 2 and word.startswith(written))
        or SequenceMatcher(None, written, word).ratio() >= (0.75 if written[0] == word[0] else 0.8)
    )


def plain(quantity: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(quantity)).removesuffix(".0")
