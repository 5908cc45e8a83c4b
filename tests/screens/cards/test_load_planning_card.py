import json
from pathlib import Path

import pytest

from kwsp.db.formats.plant_file import load_plant, plant_from_document, save_plant
from kwsp.errors import InputError
from kwsp.screens.cards.shop_floor.planning.card import _PARTS
from kwsp.screens.cards.shop_floor.planning.fields import parse_numbers, spell_numbers
from kwsp.screens.cards.shop_floor.planning.parts import StoredPlant
from kwsp.screens.editing.kind import InUse
from kwsp.screens.widgets.fields import FieldError
from tests.load_planning.plants import add_node, tank_plant
from tests.screens.pilot import drive, screen_text, settle


def plant_of(app):
    return plant_from_document(app.session.document("planning"))


async def shown(pilot, *keys):
    await pilot.press(*keys)
    await settle(pilot)
    return " ".join(" ".join(line[23:] for line in screen_text(pilot.app).splitlines()).split())


async def fill(pilot, **texts):
    """Put the texts into the open form, and accept it."""
    await pilot.pause()
    for key, text in texts.items():
        pilot.app.screen.form.rows[key].editor.value = text
    await pilot.press("ctrl+s")
    await pilot.pause()


async def add(pilot, tab, **texts):
    pilot.app.card.action_view(tab)
    await pilot.pause()
    await pilot.press("a")
    await fill(pilot, **texts)


def test_from_nothing_to_a_switched_plan():
    async def steps(pilot):
        await add(pilot, "Nodes", name="naphtha", tanks="8 4", stock="2")
        await add(pilot, "Nodes", name="Żółć [/x] [b", tanks="2x5")
        await pilot.press("k", "down", "space")
        await add(pilot, "Supplies", name="pipe", min="9", max="9")
        assert "add at least one horizon" in await shown(pilot)
        await add(pilot, "Horizons", name="month", periods="1", period_name="week")
        await add(pilot, "Deviations", sd="1")
        text = await shown(pilot, "p")
        assert "Marginal measure 0.841 1.000" in text
        assert "the naphtha tanks overflow in week 1 with probability 0.16" in text
        assert "Żółć [/x] [b naphtha 5.00" in await shown(pilot, "k")
        assert "No tank is switched" in await shown(pilot, "w", "w")
        assert "Nothing is uncertain" in await shown(pilot, "p", "ctrl+z")

    drive(steps, card="planning")


def test_views_by_mouse_then_rolling_into_a_conflict(tmp_path):
    workspace = tmp_path / "w.kwsp"
    document = add_node(tank_plant({"of": "pipe", "sd": 1}), "idle", [5], lends_to=["naphtha"])
    save_plant(plant_from_document(document), workspace)

    async def steps(pilot):
        await pilot.click("#tabs", offset=(24, 0))
        assert "naphtha week 1 8.00 #######~~~...|" in await shown(pilot)
        await pilot.press("f")
        await fill(pilot)
        assert "naphtha week 1 12.00" in await shown(pilot)
        await pilot.press("f")
        await fill(pilot, **{"0": "11"})
        assert "These limits conflict: opening stock of naphtha: 11" in await shown(pilot)

    drive(steps, file=workspace, card="planning", ascii_only=True)
    kept = load_plant(workspace)
    assert (kept.start, kept.nodes[0].stock) == (2, 11)


class Documents:
    """As much of a session as editing a plant needs."""

    clock = None

    def __init__(self, path):
        self.held = json.loads(Path(path).read_text("utf-8"))

    def document(self, key):
        return self.held

    def set_document(self, key, document, label):
        self.held = document


@pytest.fixture
def slot():
    return StoredPlant(Documents(Path(__file__).parents[3] / "examples" / "refinery.json"))


def edit(slot, tab, at, **values):
    part = _PARTS[tab](slot)
    row = part.rows()[at]
    part.save(part.values(row) | values, row)


def test_every_form_gives_back_what_it_was_given_and_covers_every_field(slot):
    plant = slot.plant
    for kind in _PARTS.values():
        part, covered = kind(slot), set()
        for row in part.rows():
            values = part.values(row)
            typed = {}
            for field in part.fields(values, row):
                value = values.get(field.key)
                typed[field.key] = value if hasattr(field, "options") else field.read(field.write(value))
            covered |= {key.partition(".")[0] for key in typed}
            part.save(values | typed, row)
            assert slot.plant == plant
        assert set(kind.MODEL.model_fields) - covered <= {"lends_to", "regimes", "changes", "limits"}


def test_renaming_follows_references(slot):
    before = json.dumps(slot.session.held)
    edit(slot, "Nodes", 2, name="light ends")
    edit(slot, "Streams", 2, name="light ends")
    edit(slot, "Sales", 4, name="ships")
    assert json.dumps(slot.session.held) == before.replace('"naphtha"', '"light ends"').replace('"bunkers"', '"ships"')


def test_faulty_edits_are_refused_beside_their_field(slot):
    plant = slot.plant
    for tab, values, key in [
        ("Nodes", {"name": "petrol"}, "name"),
        ("Units", {"name": "pipeline"}, "name"),
        ("Nodes", {"tanks": [5]}, "stock"),
        ("Deviations", {"fuzzy": [1, 0, 2]}, "fuzzy"),
        ("Regimes", {"outputs.1": "naphtha"}, "outputs.1"),
    ]:
        with pytest.raises(FieldError) as caught:
            edit(slot, tab, 0, **values)
        assert (caught.value.key, slot.plant) == (key, plant)


def test_deleting_says_what_needs_the_item_and_clears_leftovers(slot):
    streams, deviations = _PARTS["Streams"](slot), _PARTS["Deviations"](slot)
    with pytest.raises(InUse, match='unit "bitumen plant", regime "paving"\n  sale "road works"'):
        streams.delete(streams.rows()[8])
    deviations.delete(deviations.rows()[2])
    assert slot.plant.uncertainty.correlations == []


def test_a_covariance_matrix_is_edited_as_deviations_and_correlations(slot):
    slot.session.held = tank_plant({"of": "pipe"}, {"of": "road"}, covariance=[[4, -1], [-1, 1]])
    uncertainty = slot.plant.uncertainty
    assert [deviation.sd for deviation in uncertainty.deviations] == [2, 1]
    assert [pair.value for pair in uncertainty.correlations] == [-0.5]


def test_lists_of_numbers():
    assert parse_numbers("3 x 7, 14; 0.5") == [7, 7, 7, 14, 0.5]
    assert spell_numbers([7, 7, 7, 14, 14, 0.5]) == "3x7 14 14 0.5"
    for text in ("10,20", "0x7", "x7", "seven", "99999x1"):
        with pytest.raises(InputError):
            parse_numbers(text)
