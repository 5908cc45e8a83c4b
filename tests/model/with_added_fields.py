"""Adds fields to the text of the model, and to nothing else, and checks what follows. It needs a process of its own."""

import sys
from importlib.util import find_spec, module_from_spec
from pathlib import Path

ADDED = """
    rest: Annotated[Duration, About("novelty", "How long it rests.")] = 0
    not_after: Annotated[End | None, About("novelty")] = None
    spare: Annotated[MachineName | None, About("novelty")] = None
    follows: Annotated[list[Annotated[Name, RefersTo("order")]], About("novelty")] = []
    borrows: Annotated[dict[MachineName, Amount], About("novelty")] = {}
    rests: Annotated[list[TimeSpan], About("novelty")] = []
"""
spec = find_spec("kwsp.model.project")
sys.modules[spec.name] = module = module_from_spec(spec)
source = Path(spec.origin).read_text(encoding="utf-8")
exec(source.replace("    def machines_for(", f"{ADDED}\n    def machines_for("), vars(module))

# ruff: noqa: E402
from kwsp.db.files import load, save
from kwsp.db.formats.project_json import project_document, project_from_document
from kwsp.errors import InputError
from kwsp.model.features import features
from kwsp.screens.editing.groups import Groups
from kwsp.screens.editing.machines import Machines
from kwsp.screens.editing.orders import Orders
from kwsp.screens.editing.settings import project_values, save_settings
from tests.screens.sample import dated_glazes, session_with


def with_group_fields(**fields):
    document = project_document(dated_glazes())
    document["groups"][0] |= fields
    return project_from_document(document, "the test")


def refusal(action):
    try:
        action()
    except InputError as error:
        return error.message
    return "accepted"


plain = {"rest": "1h30", "not_after": "2027-03-01", "spare": "A1", "follows": ["Z-1"], "borrows": {"A1": 1.125}}
project = with_group_fields(**plain)
assert (project.groups[0].rest, project.groups[0].not_after) == (90, 18 * 60)
assert features(project)["Group.rest"] == 'it sets "rest"'

for wrong in ({"spare": "A9"}, {"borrows": {"A9": 1}}):
    assert 'there is no machine "A9"' in refusal(lambda wrong=wrong: with_group_fields(**wrong))
assert 'there is no order "Z-9"' in refusal(lambda: with_group_fields(follows=["Z-9"]))
assert "ends before it begins" in refusal(lambda: with_group_fields(rests=[[2, 1]]))

sheets = Path(sys.argv[1]) / "sheets"
save(project, sheets)
assert "rest (min)" in (sheets / "groups.csv").read_text(encoding="utf-8")
assert load(sheets).groups[0] == project.groups[0]

session = session_with(with_group_fields(**plain, rests=[["2027-03-01 07:00", "2h"]]))
groups = Groups(session)
row = groups.rows()[0]
form = {field.key: field for field in groups.fields(groups.values(row), row)}
assert (form["rest"].label, form["rest"].read("2h"), form["follows"].read("Z-1; Z-2")) == ("Rest", 120, ["Z-1", "Z-2"])
assert ("A1", "A1") in form["spare"].options
assert form["borrows"].read(form["borrows"].write({"A1": 1.125})) == {"A1": 1.125}
assert {column.title: column.text(row) for column in groups.columns()}["Rest"] == "1h30"

for kind, old, new in ((Machines(session), "A1", "B1"), (Orders(session), "Z-1", "rush")):
    row = next(row for row in kind.rows() if row.item.name == old)
    assert 'group "reactors"' in refusal(lambda kind=kind, row=row: kind.delete(row))
    kind.save({**kind.values(row), "name": new}, row)
save_settings(session, project_values(session.project) | {"time_unit": "s"})
group = session.project.groups[0]
assert (group.spare, group.follows, group.borrows) == ("B1", ["rush"], {"B1": 1.125})
assert (group.rest, group.not_after, group.rests) == (5400, 18 * 3600, [(3600, 7200)])


shop = {"groups": [{"name": "g", "machines": ["m"]}], "orders": [{"name": "o", "technology": "t"}]}
shop["technologies"] = [{"name": "t", "operations": [{"name": "a", "group": "g", "time": 1}]}]
for rest, answer in ((0, "accepted"), (5, 'cannot hold the field "rest"')):
    shop["groups"][0]["rest"] = rest
    assert answer in refusal(lambda: save(project_from_document(shop, "the test"), sheets.with_suffix(".fjs")))
