"""The study as a whole."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import ValidationError, model_validator

from app import display
from app.errors import InputError, Problem, refusal
from app.study.base import Id, Part, Text, Weight, explain, repeated
from app.study.cream import Cream
from app.study.percentiles import Questionnaire
from app.study.psf import Psf

FORMAT = "hepwise-study"
VERSION = 1


class Expert(Part):
    id: Id
    weight: Weight | None = None


class Study(Part):
    """One validated study. docs/files.md describes it as JSON."""

    format: Literal["hepwise-study"] = "hepwise-study"
    version: Literal[1] = 1
    title: Text = ""
    description: Text = ""
    credit: Text = ""
    made_up: bool = False
    # Invalid answers that an import left out by explicit choice, each with its place and cause.
    skipped: list[Text] = []
    experts: list[Expert]
    cream: Cream | None = None
    questionnaires: list[Questionnaire] = []
    psf: Psf | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if problems := list(self._problems()):
            raise InputError(problems)
        return self

    def _problems(self) -> Iterator[Problem]:
        experts = self.expert_ids
        yield from repeated(experts, "experts")
        yield from repeated((questionnaire.id for questionnaire in self.questionnaires), "questionnaires")
        if self.cream:
            yield from self.cream.problems(experts)
        for questionnaire in self.questionnaires:
            found = InputError(questionnaire.problems(experts))
            several = len(self.questionnaires) > 1
            yield from (found.within(f"questionnaire {questionnaire.id}") if several else found).problems
        if self.psf:
            yield from InputError(self.psf.problems(self.questionnaires)).within("psf").problems

    @property
    def expert_ids(self) -> list[str]:
        return [expert.id for expert in self.experts]

    def questionnaire(self, name: str | None = None) -> Questionnaire:
        """The questionnaire with this id, or the only one."""
        matches = [q for q in self.questionnaires if name in (None, q.id)]
        if len(matches) == 1:
            return matches[0]
        if not self.questionnaires:
            raise refusal("This study has no percentile questionnaire.")
        choice = f"Choose {display.listing((q.id for q in self.questionnaires), last='or')}."
        cause = (
            "the study has several, and each is scored on its own." if matches else f"there is no “{name}”."
        )
        raise refusal(f"{cause} {choice}", place="questionnaire")

    def to_json(self) -> dict[str, Any]:
        """The content of a study file. Keys at their defaults are left out."""
        return {"format": FORMAT, "version": VERSION} | self.model_dump(mode="json", exclude_defaults=True)

    def fingerprint(self) -> str:
        """SHA-256 of the content, whatever its layout in a file."""
        return hashlib.sha256(json.dumps(self.to_json(), sort_keys=True).encode()).hexdigest()


def load_study(content: object) -> Study:
    """Validate the parsed JSON of a study file. Raises InputError with every problem found."""
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise refusal(f'this is no Hepwise study file: it lacks "format": "{FORMAT}".')
    version = content.get("version")
    if version != VERSION:
        newer = isinstance(version, int) and version > VERSION
        advice = "Upgrade Hepwise to open it." if newer else f'Write "version": {VERSION}.'
        raise refusal(
            f"this Hepwise reads version {VERSION}, not {json.dumps(version)}. {advice}", place="version"
        )
    try:
        return Study.model_validate(content)
    except ValidationError as error:
        raise explain(error) from None
