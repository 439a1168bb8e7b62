"""Peak memory of the classical model at its limits, on made-up studies. See docs/performance.md."""

import json
import os
import resource
import subprocess
import sys
import time

import numpy as np

from app.analysis import analyze
from app.analysis.classical.cross_validation import cross_validate
from app.analysis.classical.robustness import robustness
from app.study import Study, load_study

LIMIT_MB = 500
CASES = {
    "one analysis, 160 experts × 400 questions (40 seeds)": lambda: analyze(made_up(160, 40, 360)),
    "one analysis, 160 experts × 400 questions (all seeds)": lambda: analyze(made_up(160, 400, 0)),
    "robustness, each of 160 experts left out, 400 questions": lambda: robustness(
        made_up(160, 40, 360), "experts", 1
    ),
    "robustness, 98,854 subsets of 84 seeds, 12 experts": lambda: robustness(made_up(12, 84, 20), "seeds", 3),
    "cross-validation, 980,504 subsets of 102 seeds, 6 experts": lambda: cross_validate(made_up(6, 102, 0)),
}


def made_up(experts: int, seeds: int, targets: int) -> Study:
    random, ids = np.random.default_rng(0), [f"Q{k}" for k in range(seeds + targets)]
    centres = random.normal(0, 1, (experts, len(ids), 1))
    given = np.exp(centres + random.uniform(0.5, 2.5, centres.shape) * [-1, 0, 1]).tolist()
    answers = {f"E{e}": dict(zip(ids, own, strict=True)) for e, own in enumerate(given)}
    questions = [
        {"id": name, "scale": "log", "realization": 1.0 if k < seeds else None} for k, name in enumerate(ids)
    ]
    questionnaire = {"id": "main", "questions": questions, "answers": answers}
    panel = [{"id": name} for name in answers]
    return load_study(
        {"format": "hepwise-study", "version": 1, "experts": panel, "questionnaires": [questionnaire]}
    )


def measure(case: str) -> bool:
    """The whole process's peak, with the result written as JSON."""
    start = time.process_time()
    json.dumps(CASES[case]().model_dump(mode="json"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    print(f"| {case} | {peak:.0f} MB | {time.process_time() - start:.1f} s |")
    return peak < LIMIT_MB


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(not measure(sys.argv[1]))
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    sys.exit(
        max(subprocess.run([sys.executable, __file__, case], env=one_thread).returncode for case in CASES)
    )
