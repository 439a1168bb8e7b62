"""Takes the experts' names out of a run, before anything is shown of it.

An id such as `1` or `A` cannot be found again in a finished notice or chart. So the experts are renamed in the
study and the method is run again, which gives the same numbers under the new ids.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from app.analysis import analyze
from app.reports.report import Run
from app.study import Study
from app.study.naming import renamed

Scrub = Callable[[str], str]

_ADDRESS = re.compile(r"(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+", re.ASCII)
# Letters that join into words. Korean and Chinese attach the next word to a name, so theirs do not count.
_LETTER = r"[0-9A-Za-z\u00c0-\u052f]"


def are_pseudonyms(ids: Iterable[str]) -> bool:
    return all(re.fullmatch(r"E[0-9]+", one) for one in ids)


def pseudonyms(study: Study) -> dict[str, str]:
    """E1, E2, … in the order of the study's list, unless every id already has that form."""
    ids = study.expert_ids
    return {one: one if are_pseudonyms(ids) else f"E{n}" for n, one in enumerate(ids, 1)}


def pseudonymised(run: Run, names: Mapping[str, str] | None = None) -> Run:
    """The run under pseudonyms, with the same numbers and the fingerprint of the original input.

    In reasons and other remarks, old ids and the `names` (by id) become pseudonyms too, and email addresses go.
    If the ids are pseudonyms already, as a stored run's are, the result is kept as it is. `extras` are always
    kept as they are, so make them from the run that this returns.
    """
    new = pseudonyms(run.study)
    known = {name: new[one] for one, name in (names or {}).items() if one in new}
    scrub = scrubber(known | {old: one for old, one in new.items() if old != one})
    study, result = renamed(run.study, new, scrub), run.result
    settings = {
        name: _setting(name, value, new, scrub) for name, value in result.settings.model_dump().items()
    }
    changes: dict[str, Any]
    if study.expert_ids == run.study.expert_ids:
        notices = [one.model_copy(update={"message": scrub(one.message)}) for one in result.notices]
        changes = {"notices": notices, "settings": result.settings.model_validate(settings)}
    else:
        result = analyze(study, result.method, settings, questionnaire=result.questionnaire)
        changes = {"input_fingerprint": run.result.input_fingerprint}
    return replace(run, study=study, result=result.model_copy(update=changes))


def scrubber(new: Mapping[str, str]) -> Scrub:
    """A number or a single letter counts as a name only after the word “expert”."""

    def pattern(name: str) -> str:
        is_plain = len(name) < 2 or not any(map(str.isalpha, name))
        before = "(?<=[Ee]xpert )|(?<=[Ee]xpert “)" if is_plain else f"(?<!{_LETTER})"
        return f"(?:{before}){re.escape(name)}(?!{_LETTER})"

    longest_first = sorted(filter(None, new), key=len, reverse=True)

    def scrub(text: str) -> str:
        text = _ADDRESS.sub("[address]", text) if "@" in text else text
        found = [pattern(name) for name in longest_first if name in text]
        return re.sub("|".join(found), lambda match: new[match[0]], text) if found else text

    return scrub


def _setting(name: str, value: Any, new: Mapping[str, str], scrub: Scrub) -> Any:
    """An exclusion maps an id to the reason for it."""
    if not isinstance(value, dict):
        return value
    return {new[key] if "expert" in name else key: scrub(reason) for key, reason in value.items()}
