"""`kwsp solve` beside PyJobShop on a suite of instances, each schedule judged by an independent referee.

    python benchmarks/suite.py SUITE REFEREE.py [--peer PYTHON] [--kinds jobshop flexible] [--time 10] [--workers 2]

SUITE holds reference.csv, with the columns file, kind and reference, and perhaps peer: an earlier result of
another solver's, which KWSP must also match so as not to count as behind. Without --peer only KWSP runs. The two sides
run one after the other, each in a process of its own, and neither is charged for its start-up. The exit status is 1 if
the referee refuses a schedule of KWSP's.
"""

import argparse
import csv
import json
import runpy
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from kwsp.db.files import load
from kwsp.db.formats.project_json import project_document

TARGETS = {
    "jobshop": ("0.5%", lambda gap: gap <= 0.005),
    "industrial": ("0.05%", lambda gap: gap <= 0.0005),
    "flexible": ("1.0%", lambda gap: gap <= 0.01),
    "assembly": ("below 0", lambda gap: gap < 0),
    "tardiness": ("0.05%", lambda gap: gap <= 0.0005),
    "setups": ("0.3%", lambda gap: gap <= 0.003),
    "plant": ("0 or below", lambda gap: gap <= 0),
    "due": ("2%", lambda gap: gap <= 0.02),
    "shifts": ("0.5%", lambda gap: gap <= 0.005),
    "week": ("below 0", lambda gap: gap < 0),
    "flow": ("1%", lambda gap: gap <= 0.01),
    "blocking": ("12%", lambda gap: gap <= 0.12),
    "people": ("1%", lambda gap: gap <= 0.01),
    "waits": ("1.5%", lambda gap: gap <= 0.015),
    "ovens": ("0.3%", lambda gap: gap <= 0.003),
    "stock": ("0.3%", lambda gap: gap <= 0.003),
}


@dataclass
class Result:
    """One side on one instance. `value` is the referee's figure, and None without a schedule that it accepts."""

    value: float | None
    reference: float
    seconds: float
    note: str = "no schedule"
    bound: float | None = None

    @property
    def gap(self):
        return (self.value - self.reference) / max(self.reference, 1)

    def cells(self):
        return [self.note, ""] if self.value is None else [f"{self.value:.10g}", f"{self.gap:.2%}"]


def run_side(command, out, document, reference, judge):
    began = time.monotonic()
    finished = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    result = Result(None, reference, time.monotonic() - began)
    if finished.returncode:
        result.note = "failed"
        print(finished.stderr[-2000:], file=sys.stderr)
    elif out.exists():
        schedule = json.loads(out.read_text(encoding="utf-8"))
        faults, measures = judge(document, schedule)
        if faults:
            result.note = "refused"
            print(*faults[:3], sep="\n", file=sys.stderr)
        else:
            result.value, result.bound = measures[document.get("objective", "makespan")], schedule.get("lower_bound")
    return result


def run_instance(row, options, judge):
    """KWSP's result, and the peer's or None."""
    source, reference = options.suite / row["file"], float(row["reference"])
    document = project_document(load(str(source)))
    with tempfile.TemporaryDirectory() as folder:
        project, ours, theirs = (Path(folder) / name for name in ("project.json", "ours.json", "theirs.json"))
        flags = ["--time", options.time, "--workers", options.workers, "--seed", options.seed, "--out", ours]
        own = run_side([sys.executable, "-m", "kwsp", "solve", source, *flags], ours, document, reference, judge)
        if options.peer is None:
            return own, None
        project.write_text(json.dumps(document), encoding="utf-8")
        script = Path(__file__).with_name("suite_peer.py")
        command = [options.peer, script, project, theirs, options.time, options.workers]
        return own, run_side(command, theirs, document, reference, judge)


def is_behind(own, peer, recorded):
    theirs = [value for value in (peer and peer.value, recorded) if value is not None]
    return bool(theirs) and (own.value is None or own.value > min(theirs))


def mean_gap(results):
    gaps = [result.gap for result in results if result.value is not None]
    missing = [f"no schedule for {len(results) - len(gaps)} of {len(results)}"] if len(gaps) < len(results) else []
    return "; ".join(([f"{mean(gaps):.2%}"] if gaps else []) + missing)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*titles):
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_summary(by_kind, with_peer):
    """Without a peer in this run, the peer's column has its recorded results."""
    print()
    print_head(
        "Kind",
        "Instances",
        "KWSP",
        "PyJobShop" if with_peer else "Recorded peer",
        "Target",
        "Met",
        "Behind the peer on",
    )
    for kind, results in by_kind.items():
        own, peer, recorded = zip(*results, strict=True)
        if not with_peer:
            peer = [Result(value, ours.reference, 0) for ours, value in zip(own, recorded, strict=True)]
        target, holds = TARGETS.get(kind, ("", None))
        met = holds and all(each.value is not None for each in own) and holds(mean(each.gap for each in own))
        theirs, behind = mean_gap(peer), sum(is_behind(*each) for each in results)
        verdict = "" if holds is None else "yes" if met else "no"
        print_row(kind, len(own), mean_gap(own), theirs, target, verdict, behind)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", type=Path, help="the folder with reference.csv")
    parser.add_argument("referee", type=Path, help="a Python file with judge(project, schedule)")
    parser.add_argument("--peer", metavar="PYTHON", help="the Python of an environment with PyJobShop")
    parser.add_argument("--kinds", nargs="+", choices=TARGETS, help="by default, all")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="instances, by file name without its suffix")
    parser.add_argument("--time", type=float, default=10, help="seconds for each side on each instance")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="KWSP's seed")
    return parser.parse_args()


def main():
    options = parse_arguments()
    judge = runpy.run_path(str(options.referee))["judge"]
    with (options.suite / "reference.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] in (options.kinds or [row["kind"]])]
    rows = [row for row in rows if not options.only or Path(row["file"]).stem in options.only]
    print(f"{options.time:g} s and {options.workers} workers for each side. Wall time includes start-up.\n")
    print_head("Instance", "Reference", "KWSP", "Gap", "Bound", "Wall time", "PyJobShop", "Gap", "Recorded")
    by_kind = {}
    for row in rows:
        own, peer = run_instance(row, options, judge)
        by_kind.setdefault(row["kind"], []).append((own, peer, float(row["peer"]) if row.get("peer") else None))
        bound = "" if own.bound is None else f"{own.bound:.10g}"
        theirs = ["not run", ""] if peer is None else peer.cells()
        print_row(
            row["file"], row["reference"], *own.cells(), bound, f"{own.seconds:.1f} s", *theirs, row.get("peer") or ""
        )
    print_summary(by_kind, options.peer is not None)
    return int(any(own.value is None for pairs in by_kind.values() for own, *_ in pairs))


if __name__ == "__main__":
    sys.exit(main())
