"""Turns a file's bytes into text. Every text reader starts here."""

import codecs
import re

from app.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(content: bytes, *, encoding: str | None = None, usual: str | None = None) -> str:
    """Decode by the file's mark, else as `encoding` says, else as UTF-8, else in the format's `usual` encoding."""
    chosen = _marked(content) or encoding
    line = 1
    for candidate in [chosen] if chosen else filter(None, ["utf-8", usual]):
        try:
            return content.decode(candidate)
        except LookupError:
            cause = f"there is no “{candidate}”. Common ones are utf-8, windows-1252, gbk and cp949."
            raise refusal(cause, place="encoding") from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    raise refusal(
        f"the text is not {chosen or 'UTF-8'}. Save the file as UTF-8, or name its encoding "
        "(--encoding windows-1252, gbk or cp949).",
        place=f"line {line}",
    )


def lines(text: str) -> list[str]:
    """Split at any line end, and at nothing else. DOS programs end a file with Ctrl-Z."""
    return re.split(r"\r\n|\r|\n", text.rstrip("\x1a"))
