"""The template, filled with made-up answers."""

from app.analysis.psf.template import psf_template


def answered(changes=None):
    """A study file's content. Both experts say 10⁻³ for every HEP, 4 for a worse level and 0.5 for a better."""
    study = psf_template()
    medians = {q: 1e-3 for role in study.psf.roles for q in role.questions.values()}
    for factor in study.psf.factors:
        for level in factor.levels:
            usual = 4 if level.side == "worse" else 0.5
            medians[level.question] = (changes or {}).get((factor.id, level.id), usual)
    content = study.to_json() | {"made_up": True, "experts": [{"id": "A"}, {"id": "B"}]}
    for questionnaire in content["questionnaires"]:
        seeds = [question for question in questionnaire["questions"] if question.get("kind") == "seed"]
        for k, seed in enumerate(seeds):
            seed["realization"], medians[seed["id"]] = (0.008, 0.012)[k % 2], 0.01
        own = {q["id"]: [medians[q["id"]] * step for step in (0.5, 1, 2)] for q in questionnaire["questions"]}
        questionnaire["answers"] = {"A": own, "B": dict(own)}
    return content
