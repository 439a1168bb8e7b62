"""Turns a file's bytes into text. Every text reader starts here."""

import codecs
import re
from contextlib import suppress

from app.errors import InputError, refusal
from app.formats.findings import Findings
from app.formats.options import Ambiguity, Choice, File

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN, CHINESE, KOREAN = "windows-1252", "gbk", "cp949"
# Korean syllables fill only the first half of the codes that common Chinese characters have. Chinese
# text with this many different characters stays in that half by chance about once in a thousand times.
_SURELY_KOREAN = 12


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def is_unicode(content: bytes) -> bool:
    return bool(_marked(content)) or _decoded(content, "utf-8") is not None


def _decoded(content: bytes, encoding: str) -> str | None:
    with suppress(UnicodeError):
        return content.decode(encoding)
    return None


def decode(file: File, findings: Findings, *, encoding: str | None, usual: str | None = None) -> str:
    """By the file's mark, else as `encoding` says, else as UTF-8, else in the one code page that makes sense.

    Where several make sense and none is the format's `usual` one, the person is asked.
    """
    chosen = _marked(file.content) or encoding or ("utf-8" if is_unicode(file.content) else None)
    text = _as_told(file, chosen) if chosen else _in_code_page(file, findings, usual)
    if re.search("[\0\ud800-\udfff]", text):
        raise refusal("this is not a text file, or it is damaged. Save it again as UTF-8.", place=file.name)
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z


def _as_told(file: File, encoding: str) -> str:
    try:
        return file.content.decode(encoding)
    except UnicodeError as error:
        line = file.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"the text is not {encoding}. Save the file as UTF-8, or name its true encoding."
        raise refusal(cause, place=f"{file.name}, line {line}") from None
    except (LookupError, ValueError):
        cause = f"there is no “{encoding}”. Common ones are utf-8, {WESTERN}, {CHINESE} and {KOREAN}."
        raise refusal(cause, place="encoding") from None


def _in_code_page(file: File, findings: Findings, usual: str | None) -> str:
    readings = {name: text for name in (WESTERN, CHINESE, KOREAN) if (text := _decoded(file.content, name))}
    if not readings or b"\0" in file.content:
        cause = (
            "this is not text in an encoding that Hepwise recognises. Save it as UTF-8, or name its encoding."
        )
        raise refusal(cause, place=file.name)
    likely = _likely(readings)
    if usual not in likely and len(likely) != 1:
        choices = tuple(Choice(name, _sample(readings[name])) for name in dict.fromkeys([*likely, *readings]))
        cause = "the file does not say its encoding. Choose the one that reads right, or save it as UTF-8."
        raise InputError([Ambiguity(file.name, cause, "encoding", choices)])
    chosen = usual if usual in likely else likely[0]
    if likely != [usual]:
        findings.note(file.name, f"read as {chosen}, which gives “{_sample(readings[chosen])}”.")
    return readings[chosen]


def _likely(readings: dict[str, str]) -> list[str]:
    letters = {name: {c for c in set(text) if not c.isascii()} for name, text in readings.items()}
    likely = []
    # Western words have few accents in a row, and none of the pairs that broken UTF-8 shows.
    if WESTERN in readings and not re.search(r"[^\x00-\x7f\xa0]{4}|[ÂÃ][\x80-\xbf]|â€", readings[WESTERN]):
        likely.append(WESTERN)
    if _looks_cyrillic(readings.get(WESTERN, "")):
        return likely
    if CHINESE in readings and _mostly([bool(c.encode("gb2312", "ignore")) for c in letters[CHINESE]]):
        likely.append(CHINESE)
    if KOREAN in readings and _mostly([_is_everyday_korean(c) for c in letters[KOREAN]]):
        if sum("가" <= c <= "힣" for c in letters[KOREAN]) >= _SURELY_KOREAN and WESTERN not in likely:
            return [KOREAN]
        likely.append(KOREAN)
    return likely


def _looks_cyrillic(western: str) -> bool:
    """Russian words can pass for Chinese, but have a capital at most at their start."""
    words = re.findall(r"[^\x00-\x7f]+", western)
    return _mostly([bool(re.fullmatch(r"[À-ß]?[à-ÿ]+", word)) for word in words]) and max(map(len, words)) > 3


def _is_everyday_korean(letter: str) -> bool:
    """A symbol or one of the 2,350 common syllables, as opposed to a rare syllable or a Chinese character."""
    code = letter.encode(KOREAN)
    return 0xA1 <= code[0] <= 0xC8 and code[1] >= 0xA1


def _mostly(found: list[bool]) -> bool:
    return sum(found) > 0.9 * len(found)


def _sample(text: str) -> str:
    """The first few words that are not plain ASCII."""
    words: dict[str, None] = {}
    for found in re.finditer(r"[A-Za-z]{0,12}[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f]){0,15}", text):
        words[found[0]] = None
        if len(words) == 4:
            break
    return " … ".join(words)


def lines(text: str) -> list[str]:
    """Split at any line end, and at nothing else."""
    return re.split(r"\r\n|\r|\n", text)
