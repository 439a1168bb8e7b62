"""Small made-up studies with Korean and Chinese labels, and with names that try to be more than text."""

import numpy as np

from app.analysis import analyze
from app.reports.report import Run
from app.study import load_study

NAMES = ["Kim Min-su", "김철수", "王小明", "<b>Zoë</b> & $x^$", "=Ola+1"]
MARKUP = "<script>alert(1)</script> {{ 7 * 7 }} $a_b$ \x07\x1b[31m\uffff"


def study_content(experts=NAMES, *, tasks=2, targets=2, seeds=3, seed=1):
    rng = np.random.default_rng(seed)
    titles = ["임시 속도 제한 설정", "切换调度集中控制模式"]
    task_ids, first, second = [f"T{n + 1}" for n in range(tasks)], experts[0], experts[1 % len(experts)]
    probability = {"scale": "log", "unit": "probability", "upper": 1}
    questions = [{"id": f"Q{n + 1}", "text": titles[n % 2], **probability} for n in range(targets)]
    questions += [
        {"id": f"S{n + 1}", "realization": 0.001 * (n + 1), "source": "Made up", **probability}
        for n in range(seeds)
    ]

    def answer():
        middle, factor = 10 ** rng.uniform(-3.5, -2), rng.uniform(3, 20)
        return [float(f"{value:.3g}") for value in (middle / factor, middle, middle * factor)]

    reason = f"As {second} said; write to min.su@example.org."
    return {
        "format": "hepwise-study",
        "version": 1,
        "title": "관제사 调度员",
        "made_up": True,
        "experts": [{"id": name, "weight": n + 1} for n, name in enumerate(experts)],
        "cream": {
            "tasks": [{"id": name, "title": titles[n % 2]} for n, name in enumerate(task_ids)],
            "ratings": {t: {e: rng.integers(-1, 4, 9).tolist() for e in experts} for t in task_ids},
            "reasons": {"T1": {first: [reason, *[""] * 8]}},
            "importance": {e: rng.integers(1, 5, 9).tolist() for e in experts[1:]},
        },
        "questionnaires": [
            {
                "id": "main",
                "questions": questions,
                "answers": {e: {q["id"]: answer() for q in questions} for e in experts},
                "reasons": {first: {"Q1": reason}},
            }
        ],
    }


def hostile_content(**size):
    content = study_content(**size)
    content["title"] = content["description"] = content["cream"]["tasks"][0]["title"] = MARKUP
    content["questionnaires"][0]["questions"][0]["text"] = MARKUP
    return content


def run_of(content, method, **settings):
    study = load_study(content)
    return Run(study, analyze(study, method, settings))
