"""Times Anduryl on one study and prints JSON. classical_speed.py runs this in Anduryl's own environment."""

import json
import sys
import time
from collections.abc import Callable

import anduryl


def cpu_seconds(work: Callable[[anduryl.Project], object], repeats: int) -> float:
    """The least of `repeats` runs, each on a freshly loaded study. Loading is not timed."""
    times = []
    for _ in range(repeats):
        project = anduryl.Project()
        project.io.load_excalibur(*sys.argv[1:3])
        start = time.process_time()
        work(project)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    found = {
        "pool": cpu_seconds(lambda project: project.calculate_decision_maker("global", 0.1, "pool"), 7),
        "robustness": cpu_seconds(lambda project: project.calculate_item_robustness("global", 0.1, 3), 1),
    }
    print(json.dumps(found))
