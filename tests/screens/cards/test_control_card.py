import pytest

from kwsp import plugins
from kwsp.db.files import load, load_control
from kwsp.lotsize.catalogue import lot_sizes, lot_timings
from kwsp.model.control import Control
from kwsp.priority.catalogue import rules
from kwsp.screens.cards.plan.control_fields import ProjectFacts, edited, explanation, parameters_of
from kwsp.sim.simulate import simulate
from tests.report.plants import AWKWARD, glazes
from tests.screens.keys import click_text, press, shown
from tests.screens.pilot import drive
from tests.sim.plants import plant


def keys_of(control):
    return [each.field.key for each in parameters_of(ProjectFacts.of(glazes()), control)]


def test_only_the_parameters_in_use_have_fields():
    assert [key for key in keys_of(Control()) if ".w" in key] == ["lot_timing.w21", "lot_timing.w23"]
    by_load = keys_of(edited(Control(), None, "lot_size.procedure", "wielkosc-2"))
    assert "lot_size.w12" in by_load and "lot_size.desired" not in by_load
    pulled = keys_of(edited(Control(), None, "campaigns", "packing"))
    assert "campaigns.c8" in pulled and "lot_size.procedure" not in pulled


@pytest.mark.parametrize(
    ("key", "choices"), [("rule", rules), ("lot_size.procedure", lot_sizes), ("lot_timing.procedure", lot_timings)]
)
def test_every_choice_can_be_simulated_stored_and_explained(key, choices):
    for name in choices():
        control = edited(Control(), "packing", key, name)
        assert len(simulate(glazes(), control).runs) == 6
        assert Control.model_validate_json(control.model_dump_json()) == control
        assert all(explanation(control, "packing", each) for each in keys_of(control))


def test_a_plant_with_an_oven_has_fields_for_its_loads():
    facts = ProjectFacts.of(plant({"O": {"load_capacity": 2}}, {"a": [("O", 5)]}))
    assert "loads.minimum_fill" in [each.field.key for each in parameters_of(facts, Control())]
    assert "loads.minimum_fill" not in keys_of(Control())
    control = edited(Control(), None, "loads.minimum_fill", 0.5)
    assert control.loads.minimum_fill == 0.5
    assert "oven" in explanation(control, None, "loads.minimum_fill")
    assert edited(control, None, "loads.minimum_fill", 0) == Control()


def test_a_formula_starts_as_the_rule_that_it_replaces():
    composite = edited(edited(Control(), None, "rule", "H1"), None, "weight.volume", 2.5)
    assert edited(composite, None, "rule", "formula").priority.formula == "-time + 2.5*volume - changeover"


def test_one_key_changes_the_lot_size_the_objective_and_the_chart():
    async def steps(pilot):
        session, card = pilot.app.session, pilot.app.card
        before = session.solution.schedule.measures["makespan"]
        await press(pilot, "down", "left", "left")
        assert session.control.lot_size.maximum == 10
        expected = simulate(load("chemical-1"), session.control)
        assert card.chart.timeline.runs == expected.runs
        await press(pilot, "ctrl+z", "ctrl+z")
        assert f"makespan {before}  was " in shown(pilot)
        assert card.parameters.current.text == "12"

    drive(steps, file="chemical-1", card="control")


def test_typing_finds_a_choice():
    async def steps(pilot):
        await press(pilot, "enter", *"edd", "enter")
        assert pilot.app.session.control.priority.rule == "edd"

    drive(steps, project=glazes(), card="control")


def test_a_group_gets_its_own_formula_and_a_wrong_name_is_refused():
    async def steps(pilot):
        await press(pilot, "down", "down", "left", "down", "enter", *"tme", "enter")
        assert 'Did you mean "time"?' in shown(pilot)
        await press(pilot, "backspace", "backspace", *"ime", "enter")
        control = pilot.app.session.control
        assert (control.groups["packing"].formula, control.priority.rule) == ("time", "fifo")
        await press(pilot, "up", "enter", "home", "enter")
        assert pilot.app.session.control == Control()

    drive(steps, project=glazes(), card="control")


def test_a_number_is_typed_in_place_or_stepped_by_mouse():
    async def steps(pilot):
        session = pilot.app.session
        await press(pilot, "down", "enter", "0", "enter")
        assert "! At least 1." in shown(pilot) and pilot.app.card_name == "control"
        await press(pilot, "escape", "enter", "1", "0", "down")
        assert [run.control.lot_size.maximum for run in session.log] == [12, 10]
        await click_text(pilot, "maximum")
        await click_text(pilot, "◂ 10")
        assert session.control.lot_size.maximum == 9
        await press(pilot, "delete")
        assert "as large as allowed" in shown(pilot)
        whole = session.solution.schedule.runs
        await press(pilot, "up", "right", "down", "6")
        assert session.control.lot_size.procedure == "wielkosc-2" and session.solution.schedule.runs == whole
        assert pilot.app.card_name == "simulate"

    drive(steps, file="chemical-1", card="control")


def test_limits_that_cross_are_reported_in_place_of_the_chart():
    async def steps(pilot):
        await press(pilot)
        assert "exceeds the maximum" in shown(pilot) and pilot.app.card.chart.timeline is None
        pilot.app.card.parameters.move_to("lot_size.minimum")
        await press(pilot, "left")
        assert pilot.app.card.chart.timeline is not None

    crossed = Control.model_validate({"lot_size": {"minimum": 3, "maximum": 2}})
    drive(steps, project=glazes(), control=crossed, card="control")


def test_a_plug_in_appears_by_itself(monkeypatch):
    monkeypatch.setitem(plugins._procedures, "priority", {"last-name": lambda lot: ord(lot.order)})

    async def steps(pilot):
        await press(pilot, "left")
        assert "last-name (plug-in)" in shown(pilot)
        assert min(pilot.app.session.solution.schedule.runs, key=lambda run: (run.start, run.machine)).order == "C"

    drive(steps, project=glazes(), card="control")


def test_algorithms_are_saved_reused_exported_and_imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def steps(pilot):
        session = pilot.app.session
        await press(pilot, "s", *"[b", "enter", "right")
        assert (session.control.name, session.control.priority.rule) == ("", "spt")
        await press(pilot, "up", "right")
        assert session.control == session.algorithms["[b"] and session.control.priority.rule == "fifo"
        await press(pilot, "x", "enter")
        assert load_control(tmp_path / "b.control.json") == session.control
        await press(pilot, "d")
        assert not session.algorithms
        await press(pilot, "i", *"b.control.json", "enter")
        assert list(session.algorithms) == ["[b"]

    drive(steps, project=glazes(name=AWKWARD), card="control")


def test_looking_at_the_card_leaves_the_result_of_a_search_current():
    async def steps(pilot):
        session = pilot.app.session
        solved = session.record(simulate(session.project), None, "solve")
        await press(pilot, "5")
        assert pilot.app.card.chart.timeline is not None and session.solution is solved

    drive(steps, project=glazes())
