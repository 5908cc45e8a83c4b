"""Each accelerator beside the general search, from the same start and for the same time.

python benchmarks/accelerators.py FILE... [--time 10] [--workers 2]
"""

import argparse
from pathlib import Path

import kwsp
from kwsp.localopt.approach import Approach
from kwsp.localopt.stages import Improvement
from kwsp.model.objective import Objective
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget


def improved(project, approach, options):
    """The first method's name, and the cost that the improvement reaches."""
    meter = Meter(Budget(seconds=options.time, workers=options.workers))
    improvement = Improvement(project, kwsp.simulate(project), approach, meter)
    cost = Objective.parse(project.objective).cost(improvement.run(meter, None).measures)
    return improvement.methods[0].name if improvement.methods else "none", cost


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    print("| Plant | Accelerator | With it | General search alone | Worse by |\n|---|---|--:|--:|--:|")
    for path in options.files:
        project = kwsp.load(path)
        (name, quick), (_, alone) = (improved(project, each, options) for each in (Approach(), Approach([])))
        print(f"| {path.stem} | {name} | {quick:.10g} | {alone:.10g} | {alone / quick - 1:.1%} |", flush=True)


if __name__ == "__main__":
    main()
