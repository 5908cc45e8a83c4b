"""A constraint that a method has never heard of must rule that method out."""

import pytest

from kwsp import InputError, KwspError, Project, Run, simulate, solve
from kwsp.bounds import lower
from kwsp.localopt import method
from kwsp.localopt.general import search as general
from kwsp.localopt.improve import improve
from kwsp.model.features import FEATURES, features, unclaimed_fields
from kwsp.search.progress import Budget
from kwsp.solver.methods import METHODS


def saw(group=None, machine=None, **technology):
    operations = [{"name": "cut", "group": "saws", "time": 5}]
    return Project.model_validate(
        {
            "groups": [{"name": "saws", "machines": [{"name": "S", **(machine or {})}], **(group or {})}],
            "changeovers": {"blades": {"default": 1}},
            "technologies": [{"name": "plank", "operations": operations, **technology}],
            "orders": [{"name": name, "technology": "plank"} for name in "AB"],
        }
    )


def test_every_field_of_the_model_is_basic_or_belongs_to_a_feature():
    assert unclaimed_fields() == {}


@pytest.mark.parametrize("support", [lower.SUPPORT, general.SUPPORT, *(each.support for each in METHODS)])
def test_every_method_and_bound_says_of_every_feature_whether_it_supports_it(support):
    assert support.handles | support.refuses == FEATURES.keys()
    assert not support.handles & support.refuses


TWO_CUTS = [{"name": name, "group": "saws", "time": 5} for name in ("cut", "trim")]


@pytest.mark.parametrize(
    ("project", "expected"),
    [
        (saw(), set()),
        (saw({"store": "none"}), set()),
        (saw({"changeover_needs_lot": True}), set()),
        (saw({"store": "none"}, operations=TWO_CUTS), {"routes", "limited_stores"}),
        (saw({"changeover": "blades", "changeover_needs_lot": True}), {"changeovers", "attached_changeovers"}),
        (saw(machine={"downtime": [[3, 4]], "available_until": 99}), {"calendars", "closing_machines"}),
        (saw(transfer=2), {"transfer_in_parts"}),
    ],
)
def test_features_are_those_that_can_constrain_a_schedule(project, expected):
    assert features(project).keys() == expected


def test_a_field_that_nobody_has_claimed_rules_out_every_method_and_the_bound(monkeypatch):
    monkeypatch.delitem(FEATURES, "closing_machines")
    plain, unknown = saw(), saw(machine={"available_until": 99})
    assert (lower.lower_bound(plain), lower.lower_bound(unknown)) == (10, None)
    assert method.applicable(METHODS, unknown, simulate(unknown), Budget()) == []
    with pytest.raises(InputError, match='it sets "available_until"'):
        improve(unknown, simulate(unknown))


def test_a_schedule_that_breaks_a_rule_is_never_handed_over(monkeypatch):
    def overlapping(*_):
        schedule = simulate(saw())
        runs = [Run(run.order, 1, 1, 1, "cut", "S", 0, 0, 5, 5) for run in schedule.runs]
        return schedule.model_copy(update={"runs": runs, "measures": dict.fromkeys(schedule.measures, 0)})

    monkeypatch.setattr("kwsp.localopt.stages.Improvement.run", overlapping)
    monkeypatch.setattr("kwsp.solver.solve.lower_bound", lambda *_: None)
    with pytest.raises(KwspError, match="withheld"):
        solve(saw(), evaluations=1000)
    with pytest.raises(KwspError, match="withheld"):
        improve(saw(), simulate(saw()))
