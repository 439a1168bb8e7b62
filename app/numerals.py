"""Reads a number as people write it, and asks when it could mean two things."""

import re
import unicodedata
from fractions import Fraction

from app import display

# Far beyond any real quantity, and far enough inside the range of a float to compute with.
LARGEST = 1e100
SMALLEST = 1e-100

_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("×✕·⋅*", "x") | {"⁄": "/", "∕": "/", "。": ".", "’": "'"}
)
_DIGITS = r"[0-9.,' ]*[0-9][.,]?"
_POWER = r"10 ?(?:\^|xx) ?\(?(?P<power>[+-]? ?[0-9]{1,4})\)?"
_QUANTITY = re.compile(
    rf"(?:(?P<digits>{_DIGITS})(?: ?e(?P<e>[+-]?[0-9]{{1,4}}))?|(?:(?P<factor>{_DIGITS}) ?x ?)?{_POWER})"
    r"(?: ?(?P<word>thousand|million|billion))?"
)
_RATIO = re.compile(r"(.+?) ?(/|in|out of|per) ?(.+)")
_WORDS = {None: 0, "thousand": 3, "million": 6, "billion": 9}
_HELP = "Write it like 0.001, 1e-3, 0.1% or 1 in 1000."


class NumberError(ValueError):
    """The text is no number, or could be two. The message says how to put it right."""


def parse_number(text: str, *, in_percent: bool = False) -> float:
    """Read `0.001`, `1e-3`, `1×10^-3`, `0,001`, `0.1%`, `1/1000`, `1 in 1000` and their like.

    Arithmetic is exact until the last step, so every spelling of a value gives the same float.
    With `in_percent` the field's unit is per cent: `5%` is 5, and so is `1 in 20`.
    """
    typed = " ".join(text.split())
    try:
        value = _signed(_normalised(typed), in_percent)
    except _UnreadableError:
        shown = typed if len(typed) <= 40 else typed[:40] + "…"
        raise NumberError(f"“{shown}” is not a number that Hepwise can read. {_HELP}") from None
    if value and not SMALLEST <= float(min(abs(value), Fraction(10) ** 200)) <= LARGEST:
        size = "large" if abs(value) > 1 else "small"
        raise NumberError(f"“{typed}” is too {size} to compute with. Check the power of ten.")
    return float(value)


class _UnreadableError(Exception):
    pass


def _normalised(text: str) -> str:
    if len(text) > 100 or re.search(r"\d[¼-¾⅐-⅞]", text):  # NFKC would turn 1½ into 11/2
        raise _UnreadableError
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower()
    return "".join(str(unicodedata.decimal(c, c)) for c in text if unicodedata.category(c) != "Cf").strip()


def _signed(text: str, in_percent: bool) -> Fraction:
    sign = -1 if text.startswith("-") else 1
    text = re.sub(r"^[+-] ?", "", text)
    whole = 100 if in_percent else 1
    if text.endswith(("%", "‰")):
        return sign * whole * _quantity(text[:-1].strip()) / (100 if text[-1] == "%" else 1000)
    if ratio := _RATIO.fullmatch(text):
        return sign * whole * _quantity(ratio[1]) / _denominator(ratio[3], in_words=ratio[2] != "/")
    return sign * _quantity(text)


def _denominator(text: str, *, in_words: bool) -> Fraction:
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
        raise _ambiguous(text, ".")
    # "1 in 4,300" is how Hepwise itself writes odds, and nobody divides by 1,000 to mean 1.
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text) and (in_words or text.endswith(",000")):
        text = text.replace(",", "")
    value = _quantity(re.sub(r"^a ", "1 ", text))
    if value == 0:
        raise NumberError("Nothing can be divided by 0. Write it like 1 in 1000.")
    return value


def _quantity(text: str) -> Fraction:
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise _UnreadableError
    exponent = int((match["e"] or match["power"] or "0").replace(" ", "")) + _WORDS[match["word"]]
    return _decimal(match["digits"] or match["factor"] or "1") * Fraction(10) ** exponent


def _decimal(text: str) -> Fraction:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise _ambiguous(text, ",")
    if re.fullmatch(r"[0-9]*[.,]?[0-9]*", text):
        return Fraction(text.replace(",", "."))
    grouped = re.fullmatch(r"([1-9][0-9]{0,2}([,.' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?", text)
    if not grouped:
        raise _UnreadableError
    return Fraction(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")


def _ambiguous(text: str, mark: str) -> NumberError:
    large, small = text.replace(mark, ""), display.editable(float(text.replace(mark, ".")))
    if small == text:
        small += "0"
    return NumberError(f"Does “{text}” mean {large} or {small}? Write the one you mean.")
