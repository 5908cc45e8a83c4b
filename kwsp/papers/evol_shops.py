"""Random shops of the kind for which EVOL was made: groups of like machines, and products in several pieces each."""

import random

from kwsp.model.project import Group, Machine, Operation, Order, Project, Technology


def random_shop(seed: int, *, groups: int, products: int, pieces: int, assembly: bool = False) -> Project:
    """Each product visits most groups in an order of its own. With `assembly`, two branches meet at its end."""
    rng = random.Random(seed)
    sizes = {f"G{number}": rng.randint(1, 3) for number in range(1, groups + 1)}
    technologies = [_technology(f"P{number}", sizes, assembly, rng) for number in range(1, products + 1)]
    return Project(
        name=f"{'assembly' if assembly else 'jobs'} {products * pieces}x{groups}",
        objective="idle_time",
        groups=[
            Group(name=name, machines=[Machine(name=f"{name}.{number}") for number in range(1, size + 1)])
            for name, size in sizes.items()
        ],
        technologies=technologies,
        orders=[
            Order(name=f"{technology.name}-{piece}", technology=technology.name)
            for technology in technologies
            for piece in range(1, pieces + 1)
        ],
    )


def _technology(name: str, sizes: dict[str, int], assembly: bool, rng: random.Random) -> Technology:
    route = rng.sample(list(sizes), rng.randint(max(3, len(sizes) * 2 // 3), len(sizes)))
    half, last = len(route) // 2, len(route) - 1
    after = {half: [], last: [f"step {half}", f"step {last}"]} if assembly else {}
    # A group with more machines gets longer operations, so that the loads are about equal.
    operations = [
        Operation(name=f"step {step + 1}", group=group, time=rng.randint(5, 40) * sizes[group], after=after.get(step))
        for step, group in enumerate(route)
    ]
    return Technology(name=name, operations=operations)
