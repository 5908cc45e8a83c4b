"""Who and what serves the work that is under way."""

from collections import Counter

from kwsp.checker.visits import label
from kwsp.model.resources import servers
from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE, presence
from kwsp.replan.progress.floor import ConflictError, Floor


def choose_servers(floor: Floor) -> None:
    """A reported run keeps its planned person or tool if that is free now, and else takes another with the skill.

    Work can stand for want of people, but not of a tool.
    """
    plant = floor.plant
    if not plant.resources:
        return
    able, used = servers(plant.project.resources), Counter[str]()
    present = {name: presence(each).at(floor.now) for name, each in plant.resources.items()}
    holders: dict[str, list[Run]] = {name: [] for name in present}
    for run in sorted(filter(lambda run: _holds_supplies(floor, run), floor.begun_runs()), key=floor.is_firm):
        for need, amount in plant.step(run).needs.items():
            planned = (run.served_by or {}).get(need, need)
            names = sorted((each.name for each in able[need]), key=lambda name: name != planned)
            choices = names if floor.is_firm(run) and run.part == 1 else names[:1]
            name = next((x for x in choices if used[x] + amount <= present[x] + TOLERANCE), names[0])
            is_tool = plant.resources[name].kind == "tool"
            if not is_tool and run.end <= floor.now:
                continue
            if name not in (need, planned):
                run.served_by = {**(run.served_by or {}), need: name}
            used[name] += amount  # type: ignore[assignment]
            holders[name].append(run)
            if is_tool and used[name] > present[name] + TOLERANCE:
                users = " and ".join(map(label, holders[name]))
                raise ConflictError(f"there is too little of {name} now for {users}.", *holders[name][::-1])


def _holds_supplies(floor: Floor, run: Run) -> bool:
    """Whether it is the last begun part of a lot that has not yet passed its operation."""
    later = floor.part(run, 1)
    return run.end > floor.now if later is None else not floor.has_begun(later)
