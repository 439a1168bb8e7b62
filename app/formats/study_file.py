"""The study file: a Study as JSON."""

import json
from collections import Counter

from app.errors import refusal
from app.formats.text import decode, lines
from app.study import Study, load_study


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    content = dict(pairs)
    if len(content) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise refusal(f"the key “{key}” stands twice in one object, so one of its values would be lost.")
    return content


def read_study_file(content: bytes, *, encoding: str | None = None) -> Study:
    text = "\n".join(lines(decode(content, encoding=encoding)))
    if not text.strip():
        raise refusal("the file is empty.")
    try:
        parsed = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise refusal(f"this is not valid JSON ({error.msg.removesuffix(' at')}).", place=place) from None
    except (RecursionError, ValueError):
        raise refusal("the JSON is nested too deeply, or holds a number that is too long.") from None
    return load_study(parsed)


def write_study_file(study: Study) -> bytes:
    return (json.dumps(study.to_json(), ensure_ascii=False, indent=1) + "\n").encode()
