"""The answers as they stood in one round, and the same answers form by form."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

from app.study.base import Id, Part
from app.study.cpcs import CPCS
from app.study.cream import Comparisons, Importances, Rankings, RatingReasons, Ratings
from app.study.percentiles import Answers, Reasons

WHOLE = ""  # the only item of a form that is answered in one piece: an AHP matrix or a G1 ranking


class Whose(NamedTuple):
    """One expert's copy of a form: task, questionnaire, importance, ahp or g1. The first two have an id."""

    form: str
    id: str
    expert: str


class Given(NamedTuple):
    value: Any = None
    reason: str = ""


Filled = dict[Whose, dict[str, Given]]  # by CPC, question id or WHOLE


class CreamAnswers(Part):
    ratings: Ratings = {}
    reasons: RatingReasons = {}
    importance: Importances = {}
    ahp: Comparisons = {}
    g1: Rankings = {}

    def filled(self) -> Iterator[tuple[Whose, dict[str, Given]]]:
        for task, by_expert in self.ratings.items():
            for expert, nine in by_expert.items():
                reasons = self.reasons.get(task, {}).get(expert, [""] * 9)
                yield Whose("task", task, expert), dict(zip(CPCS, map(Given, nine, reasons), strict=True))
        for expert, nine in self.importance.items():
            yield Whose("importance", "", expert), dict(zip(CPCS, map(Given, nine), strict=True))
        for expert, matrix in self.ahp.items():
            yield Whose("ahp", "", expert), {WHOLE: Given(matrix)}
        for expert, ranking in self.g1.items():
            yield Whose("g1", "", expert), {WHOLE: Given(ranking.model_dump())}


class PercentileAnswers(Part):
    answers: Answers = {}
    reasons: Reasons = {}

    def of_expert(self, expert: str) -> dict[str, Given]:
        values, reasons = self.answers.get(expert, {}), self.reasons.get(expert, {})
        given = {name: Given(values.get(name) or None, reasons.get(name, "")) for name in values | reasons}
        return {name: one for name, one in given.items() if one != Given()}


class Round(Part):
    """All that a run of the round reads, so also the answers that were not revised in it."""

    cream: CreamAnswers = CreamAnswers()
    questionnaires: dict[Id, PercentileAnswers] = {}

    def filled(self) -> Filled:
        return dict(self.cream.filled()) | {
            Whose("questionnaire", name, expert): one.of_expert(expert)
            for name, one in self.questionnaires.items()
            for expert in one.answers | one.reasons
        }

    @classmethod
    def of(cls, filled: Mapping[Whose, Mapping[str, Given]]) -> Self:
        """The way back from `filled`."""
        cream: dict[str, Any] = defaultdict(lambda: defaultdict(dict))
        lists: dict[str, Any] = defaultdict(lambda: {"answers": {}, "reasons": {}})
        for (form, name, expert), items in filled.items():
            if form == "questionnaire":
                lists[name]["answers"][expert] = {q: one.value for q, one in items.items() if one.value}
                if reasons := {q: one.reason for q, one in items.items() if one.reason}:
                    lists[name]["reasons"][expert] = reasons
            elif form == "task":
                cream["ratings"][name][expert] = [items[cpc].value for cpc in CPCS]
                if any(one.reason for one in items.values()):
                    cream["reasons"][name][expert] = [items[cpc].reason for cpc in CPCS]
            else:
                cream[form][expert] = items[WHOLE].value if WHOLE in items else [items[c].value for c in CPCS]
        return cls.model_validate({"cream": cream, "questionnaires": lists})
