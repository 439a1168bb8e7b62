"""The classical model's speed beside Anduryl, on a folder of EXCALIBUR studies. See docs/performance.md."""

import argparse
import gc
import json
import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

# Before numpy loads, here and in Anduryl's process.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

from app.analysis import analyze
from app.analysis.classical.answers import Answers
from app.analysis.classical.cross_validation import cross_validate, cross_validation_subsets
from app.analysis.classical.robustness import robustness, robustness_subsets
from app.analysis.classical.settings import ClassicalSettings
from app.formats import read_study
from app.methods.arrays import floats
from app.methods.classical.assessments import Assessments
from app.methods.classical.decision_maker import decision_maker, performance_weights, search_alpha
from app.methods.classical.scores import score


@dataclass(frozen=True)
class Timing:
    """CPU seconds."""

    pool: float
    analysis: float
    peer_pool: float
    robustness: float
    peer_robustness: float
    subset_cost_ratio: float  # cross-validation ÷ robustness, per subset


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, "gc.enable()", time.process_time, repeats, 1, {"gc": gc}))


def optimised_pool(data: Assessments) -> object:
    """What the peer's call does: score the experts, choose α, pool every question and score the pool."""
    data = replace(data)  # nothing cached from an earlier run
    experts = score(data.answers, data)
    alpha = search_alpha(data, experts, by_item=False).best
    weights, information = performance_weights(experts, floats([alpha]), by_item=False)
    return decision_maker(data, weights[0], information)


def measure(dtt: Path, peer_python: str) -> Timing:
    (rls,) = (path for path in dtt.parent.iterdir() if path.name.lower() == f"{dtt.stem.lower()}.rls")
    command = [peer_python, Path(__file__).with_name("anduryl_timer.py"), dtt, rls]
    peer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])
    study = read_study(dtt)
    data = Answers.of(study, None, ClassicalSettings()).data
    leaving_out = cpu_seconds(lambda: robustness(study, "seeds", 3), 7)
    validating = cpu_seconds(lambda: cross_validate(study), 3) / cross_validation_subsets(study)
    return Timing(
        pool=cpu_seconds(lambda: optimised_pool(data), 7),
        analysis=cpu_seconds(lambda: analyze(study), 7),
        peer_pool=peer["pool"],
        robustness=leaving_out,
        peer_robustness=peer["robustness"],
        subset_cost_ratio=validating / (leaving_out / robustness_subsets(study, "seeds", 3)),
    )


def targets_met(timings: list[Timing]) -> bool:
    peer = sum(t.peer_pool for t in timings)
    pool, analysis = (peer / sum(getattr(t, name) for t in timings) for name in ("pool", "analysis"))
    gains = [t.peer_robustness / t.robustness for t in timings]
    cost = max(t.subset_cost_ratio for t in timings)
    print(f"\nOne decision maker, in total: {pool:.1f}× (target 10×); the whole analysis: {analysis:.1f}×")
    print(
        f"Robustness: {geometric_mean(gains):.0f}× in the geometric mean (150×), {min(gains):.0f}× at worst (30×)"
    )
    print(f"Cross-validation per subset: at worst {cost:.2f} times robustness's cost (2)")
    return pool >= 10 and geometric_mean(gains) >= 150 and min(gains) >= 30 and cost <= 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", type=Path, help="a folder of .dtt and .rls files")
    parser.add_argument("anduryl_python", help="the interpreter of an environment that has Anduryl")
    given = parser.parse_args()
    print(
        "| study | pool, ms | analysis, ms | Anduryl, ms | robustness, ms | Anduryl, s | ratio | cross-validation |"
    )
    timings = []
    for dtt in sorted(path for path in given.studies.iterdir() if path.suffix.lower() == ".dtt"):
        timings.append(t := measure(dtt, given.anduryl_python))
        milliseconds = " | ".join(f"{1000 * s:.1f}" for s in (t.pool, t.analysis, t.peer_pool, t.robustness))
        gain = t.peer_robustness / t.robustness
        print(
            f"| {dtt.stem} | {milliseconds} | {t.peer_robustness:.2f} | {gain:.0f}× | {t.subset_cost_ratio:.2f} |",
            flush=True,
        )
    sys.exit(0 if targets_met(timings) else 1)


if __name__ == "__main__":
    main()
