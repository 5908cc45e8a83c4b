"""More order books from the planner's own, by drawing their orders anew."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwsp.model.project import Order, Project, Technology

_ALLOWANCE_FACTORS = (0.75, 1.25)


class _Demand(NamedTuple):
    """An order with its technology, under a name that no other technology of the books has."""

    order: Order
    technology: Technology


class Resampler:
    """A source of order books. Each keeps one given book's plant and release dates, and fills them with orders drawn
    with replacement from all the books. An order brings its product, quantity, weight and time allowed.

    Orders that are linked to others, or use materials, could not be made in other numbers. They stay in their book,
    and only their time allowed varies.
    """

    def __init__(self, books: Sequence[Project], seed: int) -> None:
        self._books, self._seed = books, seed
        self._bound = [_bound_orders(book) for book in books]
        self._demands = _demands(books)
        free = [
            [demand for demand in demands if demand.order.name not in bound]
            for demands, bound in zip(self._demands, self._bound, strict=True)
        ]
        self._pools = [
            [demand for other, own in zip(books, free, strict=True) if _can_lend(other, book) for demand in own]
            for book in books
        ]

    def base_of(self, number: int) -> Project:
        """The given book whose plant and release dates this one has."""
        return self._books[number % len(self._books)]

    def book(self, number: int) -> Project:
        """The same number and seed always give the same book."""
        rng, index = np.random.default_rng([self._seed, number]), number % len(self._books)
        base, pool = self._books[index], self._pools[index]
        draws, factors = rng.random(len(base.orders)), rng.uniform(*_ALLOWANCE_FACTORS, len(base.orders))
        orders, technologies = [], {}
        for own, draw, factor in zip(self._demands[index], draws.tolist(), factors.tolist(), strict=True):
            is_bound = own.order.name in self._bound[index]
            order, technology = own if is_bound else pool[int(draw * len(pool))]
            release = own.order.release
            allowed = None if order.due is None else round((order.due - order.release) * (factor if is_bound else 1))
            due = None if allowed is None else max(release + allowed, 0)
            changes = {"name": own.order.name, "technology": technology.name, "release": release, "due": due}
            orders.append(order.model_copy(update=changes))
            technologies[technology.name] = technology
        # A machine's first family may be that of a product which was not drawn, and then its colour is needed.
        coloured = {each.name: each for each in base.technologies if each.colour is not None}
        return base.model_copy(update={"orders": orders, "technologies": list((coloured | technologies).values())})


def _bound_orders(book: Project) -> set[str]:
    with_materials = {
        technology.name
        for technology in book.technologies
        if any(operation.consumes or operation.produces for operation in technology.operations)
    }
    linked = {name for order in book.orders if order.after for name in (order.name, *order.after)}
    return linked | {order.name for order in book.orders if order.technology in with_materials}


def _demands(books: Sequence[Project]) -> list[list[_Demand]]:
    """Per book. Where books use one name for different technologies, the later ones are renamed."""
    taken: dict[str, Technology] = {}
    demands = []
    for book in books:
        own = {}
        for technology in book.technologies:
            unique = technology
            while taken.setdefault(unique.name, unique) != unique:
                unique = _renamed(unique)
            own[technology.name] = unique
        demands.append([_Demand(order, own[order.technology]) for order in book.orders])
    return demands


def _renamed(technology: Technology) -> Technology:
    """A technology's name is also the family of its operations, which must stay."""
    operations = [each.model_copy(update={"family": each.family or technology.name}) for each in technology.operations]
    return technology.model_copy(update={"name": f"{technology.name}'", "operations": operations})


def _can_lend(lender: Project, book: Project) -> bool:
    """Calendars may differ; machines, changeovers and the names of resources may not."""

    def plant(project: Project) -> tuple[object, ...]:
        groups = [(group.name, [machine.name for machine in group.machines]) for group in project.groups]
        return groups, project.changeovers, [(each.name, each.skills) for each in project.resources]

    return plant(lender) == plant(book)
