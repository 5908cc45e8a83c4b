"""A constraint that cannot bind must not keep a plant from the method that suits it."""

from random import Random

import pytest

from kwsp import check, simulate, solve
from kwsp.localopt.approach import Approach
from kwsp.localopt.stages import Improvement
from kwsp.model.places import with_each
from kwsp.model.project import Tank
from kwsp.model.resources import Material, Resource
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget
from tests.sim.plants import blocking_shop, plant, with_fields

SHOP = with_fields(blocking_shop(Random(3), 6, 4), "groups.*", store="unlimited")
NIGHTS = [(day * 24 + 16, day * 24 + 24) for day in range(200)]


def methods_of(project):
    return [each.name for each in Improvement(project, simulate(project), Approach(), Meter(Budget())).methods]


def with_first_machine(**fields):
    first = with_fields(SHOP, "groups.*.machines.*", **fields).groups[0]
    return SHOP.model_copy(update={"groups": [first, *SHOP.groups[1:]]})


def with_crew(size):
    crewed = with_fields(SHOP, "groups.*", uses={"crew": 1})
    return crewed.model_copy(update={"resources": [Resource(name="crew", capacity=size)]})


def with_steel(stock):
    hungry = with_fields(SHOP, "technologies.*.operations.*", consumes={"steel": 1})
    return hungry.model_copy(update={"materials": [Material(name="steel", stock=stock, deliveries=[(500, 99)])]})


@pytest.mark.parametrize(
    "project",
    [
        with_first_machine(downtime=[(10**6, 10**6 + 1)]),
        with_fields(SHOP, "groups.*", store=[Tank(capacity=10**6)]),
        with_fields(SHOP, "orders.*", due=10**6).model_copy(update={"objective": "makespan + tardiness"}),
        with_crew(4),
        with_steel(24),
        with_fields(SHOP, "technologies.*.operations.*", max_wait=10**6),
    ],
)
def test_what_cannot_bind_is_left_out(project):
    found = solve(project, evaluations=20_000)
    assert methods_of(project) == ["job shop"] and check(project, found).faults == []
    assert found.measures["makespan"] == solve(SHOP, evaluations=20_000).measures["makespan"]


def with_own_shifts_and_due_dates():
    shop = with_fields(blocking_shop(Random(4), 14, 5), "groups.*", store="unlimited")
    on_shifts = with_fields(shop, "groups.*.machines.*", downtime=NIGHTS)
    groups = [*on_shifts.groups[:3], *shop.groups[3:]]
    return with_fields(shop, "orders.*", due=100).model_copy(update={"groups": groups, "objective": "tardiness"})


@pytest.mark.parametrize(
    "change",
    [
        lambda shop: with_each(shop, "groups.*.machines.*.downtime", lambda spans: [*spans, (10**6, 10**6 + 1)]),
        lambda shop: with_fields(shop, "groups.*", store=[Tank(capacity=10**6)]),
    ],
)
def test_the_general_search_takes_the_same_course_with_what_cannot_bind(change):
    """The budget is so small that another seed ends elsewhere."""
    shop = with_own_shifts_and_due_dates()
    plain, changed, other_seed = (
        solve(each, evaluations=300, seed=seed).measures["tardiness"]
        for each, seed in ((shop, 0), (change(shop), 0), (shop, 1))
    )
    assert plain == changed != other_seed


@pytest.mark.parametrize("store", ["unlimited", "none"])
@pytest.mark.parametrize("is_flow_shop", [False, True])
def test_a_far_due_date_alone_is_left_out(store, is_flow_shop):
    draw = Random(5)
    routes = {
        f"J{job}.": [(name, draw.randint(1, 99)) for name in ("ABCD" if is_flow_shop else draw.sample("ABCD", 4))]
        for job in range(12)
    }
    shop = with_fields(plant({name: {"store": store} for name in "ABCD"}, routes), "orders.*", due=10**6)
    start = simulate(shop)

    def improved(objective):
        project, meter = shop.model_copy(update={"objective": objective}), Meter(Budget(evaluations=200))
        return Improvement(project, start, Approach(), meter).run(meter, None).measures["makespan"]

    assert improved("makespan") == improved("makespan + tardiness") < start.measures["makespan"]


def test_shifts_that_all_machines_share_only_stretch_the_clock():
    project = with_fields(SHOP, "groups.*.machines.*", downtime=NIGHTS)
    worked = solve(SHOP, evaluations=20_000).measures["makespan"]
    assert methods_of(project) == ["job shop"]
    assert solve(project, evaluations=20_000).measures["makespan"] == worked + 8 * ((worked - 1) // 16)


def test_what_can_bind_is_kept():
    assert methods_of(with_crew(3)) == methods_of(with_steel(23)) == []
    assert methods_of(with_first_machine(downtime=NIGHTS)) == []
    assert methods_of(with_fields(SHOP, "groups.*", store=[Tank(capacity=1)])) == []
