"""Telling the layout of a benchmark file from its content. The name's ending only breaks a tie."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from kwsp.db.formats import psplib, taillard
from kwsp.db.formats.fjs import is_flexible_job, parse_fjs
from kwsp.db.formats.instances import OpenChoiceError, chosen_index, instances_in
from kwsp.db.formats.jobshop import jobshop_text, parse_jobshop
from kwsp.db.formats.numbered_lines import Instance, sizes
from kwsp.db.sheets.choices import BenchmarkLayout, SheetChoices
from kwsp.errors import InputError
from kwsp.model.project import Project

_ENDINGS: dict[str, BenchmarkLayout] = {".fjs": "flexible", ".jsp": "job-shop", ".jss": "job-shop", ".rcp": "patterson"}
_LINES_SAMPLED = 50


def parse_benchmark(text: str, path: Path, choices: SheetChoices, notes: list[str]) -> Project:
    """What had to be assumed is added to `notes`."""
    stem = path.stem.encode(errors="replace").decode()
    if psplib.is_psplib(text):
        chosen_index([stem], choices.instance, path)
        return psplib.parse_psplib(text, path, stem)
    instances = instances_in(text, path, stem)
    instance = instances[chosen_index([each.name for each in instances], choices.instance, path)]
    if choices.layout:
        return _PARSERS[choices.layout](instance)
    if layout := _labelled_layout(instance):
        if layout == "open-shop":
            notes.append(f"{path}: read as one of Taillard's open shops. For a job shop, give --format job-shop.")
        return _PARSERS[layout](instance)
    return _by_numbers(instance, path, notes)


def instance_count(text: str, path: Path) -> int:
    """0 for text that is no benchmark file."""
    try:
        return len(instances_in(text, path, ""))
    except InputError:
        return 0


def unmistakable_jobshop_text(project: Project) -> str:
    """If the numbers happen to fit another layout too, the first job gets the end mark that only this one has."""
    text = jobshop_text(project)
    if list(_readings(instances_in(text, Path(), "")[0])[0]) == ["job-shop"]:
        return text
    header, first, rest = text.split("\n", 2)
    return f"{header}\n{first} -1 -1\n{rest}"


def _job_shop(instance: Instance) -> Project:
    has_two_matrices = len(instance.body) == 2 * sizes(instance.header)[0] or _labelled_layout(instance)
    return taillard.parse_job_matrices(instance) if has_two_matrices else parse_jobshop(instance)


_PARSERS: dict[BenchmarkLayout, Callable[[Instance], Project]] = {
    "job-shop": _job_shop,
    "flexible": parse_fjs,
    "flow-shop": taillard.parse_flow_shop,
    "open-shop": taillard.parse_open_shop,
    "patterson": psplib.parse_patterson,
}


def _labelled_layout(instance: Instance) -> BenchmarkLayout | None:
    labels = taillard.labels(instance)
    if not labels or not labels[0].endswith("times"):
        return None
    jobs, machines = sizes(instance.header)
    if len(labels) > 1:
        # His open shops, which are all square, differ from his job shops in nothing but this label.
        return "open-shop" if labels[0].startswith("processing") and jobs == machines else "job-shop"
    # A job shop that is cut off before its machines still has two seeds in its header.
    return "job-shop" if len(instance.header.words()) == 6 else "flow-shop"


def _readings(instance: Instance) -> tuple[dict[BenchmarkLayout, Project], dict[BenchmarkLayout, InputError]]:
    """What each layout makes of an instance without labels, or why it does not fit."""
    fitting: dict[BenchmarkLayout, Project] = {}
    failed: dict[BenchmarkLayout, InputError] = {}
    for layout, read in _PARSERS.items():
        try:
            if layout != "open-shop":
                fitting[layout] = read(instance)
        except InputError as error:
            failed[layout] = error
    # Any rectangle of numbers would pass as a flow shop, even a file of another layout that was cut off.
    if "flow-shop" in fitting and (len(fitting) > 1 or _has_pairs(instance) or _has_flexible_jobs(instance)):
        del fitting["flow-shop"]
    return fitting, failed


def _by_numbers(instance: Instance, path: Path, notes: list[str]) -> Project:
    fitting, failed = _readings(instance)
    by_ending = _ENDINGS.get(path.suffix.lower())
    if by_ending in fitting:
        return fitting[by_ending]
    # A damaged file must not pass as one of the loose layouts against what its name says.
    if by_ending:
        fitting = {layout: shop for layout, shop in fitting.items() if _is_telling(layout, shop)}
    # Any even count of small numbers passes as a job shop, while a flexible shop's counts must add up exactly.
    if "job-shop" in fitting and _revisits(fitting["job-shop"]):
        if "flexible" in fitting:
            notes.append(
                f"{path}: read as a flexible job shop. For a job shop whose jobs return to a machine, "
                "give --format job-shop."
            )
        if "flexible" in fitting or _has_flexible_jobs(instance):
            del fitting["job-shop"]
    if len(fitting) > 1:
        flags = " or ".join(f"--format {layout}" for layout in fitting)
        raise OpenChoiceError(f"{path} fits several formats: {', '.join(fitting)}.", flags, "layout", list(fitting))
    if "flow-shop" in fitting:
        notes.append(f"{path}: read as a flow shop, with a row of times for each machine.")
    if fitting:
        return next(iter(fitting.values()))
    raise failed.get(by_ending or _likeliest(instance)) or failed["job-shop"]


def _likeliest(instance: Instance) -> BenchmarkLayout:
    """The layout whose complaint about a faulty instance will help most."""
    counts = len(instance.header.words())
    return "flexible" if counts == 3 or _has_flexible_jobs(instance) else "flow-shop" if counts == 5 else "job-shop"


def _is_telling(layout: BenchmarkLayout, shop: Project) -> bool:
    if layout != "job-shop":
        return layout != "flow-shop"
    are_full = all(len(job.operations) == len(shop.groups) for job in shop.technologies)
    return len(shop.technologies) > 1 and are_full and not _revisits(shop)


def _revisits(shop: Project) -> bool:
    return any(len({step.group for step in job.operations}) < len(job.operations) for job in shop.technologies)


def _has_flexible_jobs(instance: Instance) -> bool:
    lines = instance.body[:_LINES_SAMPLED]
    count = sum(map(is_flexible_job, lines))
    return count > 1 and 2 * count > len(lines)


def _has_pairs(instance: Instance) -> bool:
    """Whether every other number could be a machine, as in a job shop."""
    with suppress(InputError):
        machines = sizes(instance.header)[1]
        rows = [line.numbers() for line in instance.body]
        return all(len(row) % 2 == 0 and max(row[::2]) <= machines for row in rows)
    return False
