"""A study with its experts under other ids."""

from collections.abc import Callable, Mapping

from app.study.document import Expert, Study
from app.study.rounds import Given, Round


def renamed(study: Study, new: Mapping[str, str], scrub: Callable[[str], str]) -> Study:
    """Only ids and weights are left of the experts. `scrub` rewrites each text that may speak of them."""

    def answers(round_: Round) -> Round:
        return Round.of(
            {
                whose._replace(expert=new[whose.expert]): {
                    name: Given(value, reason and scrub(reason)) for name, (value, reason) in items.items()
                }
                for whose, items in round_.filled().items()
            }
        )

    changes = {
        "description": scrub(study.description),
        "skipped": list(map(scrub, study.skipped)),
        "experts": [Expert(id=new[expert.id], weight=expert.weight) for expert in study.experts],
    }
    return study.with_answers(*map(answers, study.rounds)).model_copy(update=changes)
