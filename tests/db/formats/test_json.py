import codecs
import json
import os
import stat
from dataclasses import fields

import pytest

from kwsp.db import files
from kwsp.db.decoding import decode
from kwsp.db.paths import write_atomically
from kwsp.errors import InputError
from kwsp.model.control import Control, Priority
from kwsp.model.limits import MAX_PROJECT_BYTES
from kwsp.model.project import Group, Project, Technology
from kwsp.model.validation import faults
from tests.model.samples import DYE_WORKS, dye_runs, dye_works, project, schedule

TEXT = json.dumps(DYE_WORKS, indent=1, ensure_ascii=False)


@pytest.fixture
def refusal(tmp_path):
    def of(content, reader=files.load):
        path = tmp_path / "plant.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        with pytest.raises(InputError) as caught:
            reader(path)
        assert caught.value.message.startswith(f"{path}: ")
        return caught.value.message.replace(f"{path}: ", "")

    return of


def with_value(path, value):
    def edit(document):
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        for step in steps:
            document = document[step]
        document[last] = value

    return dye_works(edit)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("orders.0.quantiy", 2, 'orders[0] "A", quantiy: unknown field. Did you mean "quantity"?'),
        ("groups.0.machines.1.idle_cots", 2, '"V2", idle_cots: unknown field. Did you mean "idle_cost"?'),
        ("groups.1.store", [{"capacity": 1, "feed": "P1"}], 'store[0], feed: unknown field. Did you mean "feeds"?'),
        ("changeovers.rinse.defualt", "x", 'rinse, defualt: unknown field. Did you mean "default"?'),
        ("oders", [], 'oders: unknown field. Did you mean "orders"?'),
        ("orders.1", {"name": "B"}, 'orders[1] "B", technology: is missing.'),
        ("orders.1.technology", "bleu", 'technology: there is no technology "bleu". Did you mean "blue"?'),
        ("technologies.0.operations.1.group", "drier", 'no group "drier". Did you mean "dryer"?'),
        ("technologies.0.operations.1.after", ["die"], 'no operation "die". Did you mean "dye"?'),
        ("technologies.0.operations.0.time", {"v1": 1}, 'no machine "v1". Did you mean "V1"?'),
        ("technologies.0.operations.0.time", {"D1": 1}, 'machine "D1" is in group "dryer", not "vats".'),
        ("technologies.0.operations.0.time", {}, "no machine is listed"),
        ("technologies.0.operations.0.time", {"V1": -1}, '"dye", time, V1: must be at least 0, not -1.'),
        ("technologies.0.operations.0.min_wait", 1.5, "min_wait: must be a whole number, not 1.5."),
        ("technologies.0.operations.0.time", True, "time: must be a number, not true."),
        ("technologies.0.operations.0.time", None, "time: must be a number or an object {...}, not null."),
        ("technologies.0.operations.0.time", 10**30, "exceeds the limit of 1,000,000,000,000."),
        ("technologies.0.operations.0.after", ["pack"], "a cycle: dye -> dry -> pack -> dye."),
        ("technologies.0.operations.0.after", ["dye"], "a cycle: dye -> dye."),
        ("technologies.0.operations.1.after", ["dye", "dye"], "listed twice"),
        ("technologies.0.operations.1.name", "dye", "duplicate name"),
        ("technologies.0.operations", [], 'technology "red" has no operations.'),
        ("technologies.0.min_lot", 4, "4 exceeds max_lot, 3."),
        ("technologies.0.transfer", "lots", 'Did you mean "lot"?'),
        ("groups.0.store", "None", 'Did you mean "none"?'),
        ("groups.0.changeover", "rince", 'no changeover table "rince". Did you mean "rinse"?'),
        ("groups.2.machines.0", "D1", 'another machine is called "D1".'),
        ("groups.1.store", [1, {"capacity": 1, "name": "dryer/1"}], 'another tank is called "dryer/1".'),
        ("groups.1.store", [{"capacity": 1, "feeds": "p1"}], 'no machine "p1". Did you mean "P1"?'),
        ("groups.1.store", [True], "must be a number, not true."),
        ("groups.1.machines.0.downtime", [[5, 2]], "downtime[0]: the span ends before it begins."),
        ("groups.1.machines.0.downtime", [[5]], "downtime[0][1]: is missing."),
        ("groups.0.machines.1.available_until", 4, "lies before available_from"),
        ("groups.0.machines", [f"m{at}" for at in range(5001)], "5,003 machines exceed the limit of 5,000."),
        ("orders.1.name", "A", 'orders[1] "A", name: duplicate name: another order is called "A".'),
        ("orders.1.name", "", "must not be empty"),
        ("orders.1.name", 17, "must be text in quotes, not 17."),
        ("orders.1.name", "\ud800", "half of a Unicode character"),
        ("orders.0.quantity", 0, "must be at least 1, not 0."),
        ("orders.0.quantity", 10**9, "quantity: the orders need 1,000,000,005 runs, which exceeds the limit"),
        ("orders.0.weight", float("nan"), "weight: must be a finite number, not NaN."),
        ("orders.0.due", float("inf"), "due: must be a finite number, not Infinity."),
        ("orders.0.due", "2027-03-01", "the project has no start date"),
        ("objective", "makespn", 'Did you mean "makespan"?'),
        ("time_unit", "mins", 'Did you mean "min"?'),
        ("kwsp", 3, "format version 3 is newer than this KWSP"),
        ("kwsp", True, "the format version must be 1 or 2, not true."),
    ],
)
def test_bad_input_is_named_once_with_place_and_cause(refusal, path, value, message):
    found = refusal(with_value(path, value))
    assert message in found and "\n" not in found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty."),
        ("[]", "a project is a JSON object"),
        ("{}", "not a project"),
        ('{"kwsp_plan": 1}', "kwsp plan"),
        ('{"kwsp": 1,\n}', "no comma before a closing bracket"),
        ('{"kwsp": 1 // first\n}', "line 1, column 12: JSON allows no comments"),
        ('{"kwsp": 1}{}', "more text follows"),
        ('{"orders": [{"name": "A", "due": 1, "due": 2}]}', 'orders[0] "A": duplicate key: "due" is given twice.'),
        ('{"name": ' + "[" * 200_000, "nested too deeply"),
        ('{"horizon":\n' + "9" * 5000 + "}", "line 2: a number is too large"),
    ],
    ids=range(10),
)
def test_broken_json(refusal, text, message):
    assert message in refusal(text)


def test_json_cut_off_anywhere_says_so(refusal):
    for length in range(1, len(TEXT), 13):
        assert "cut off" in refusal(TEXT[:length]), TEXT[:length][-20:]


def test_all_faults_are_listed_at_once(refusal):
    document = with_value("orders.0.due", -1)
    document["orders"][1]["weight"] = "heavy"
    assert len(refusal(document).splitlines()) == 2


def test_times_that_overflow_only_when_multiplied(refusal):
    document = with_value("technologies.1.operations.0.time", 10**12)
    document["orders"][1]["quantity"] = 10**4
    assert "overflow" in refusal(document)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(MAX_PROJECT_BYTES + 1)
    with pytest.raises(InputError, match="exceeds the limit of 200 MB"):
        files.load(tmp_path / "huge.json")


def test_a_missing_file_gets_the_probable_name(tmp_path):
    with pytest.raises(InputError, match='Did you mean "chemical-1"'):
        files.load(tmp_path / "chemcal-1")


def test_a_half_built_project_is_no_fault_until_it_is_used(tmp_path):
    half = Project(groups=[Group(name="g", machines=[])], technologies=[Technology(name="t", operations=[])])
    assert faults(Project()) == faults(half) == []
    used = with_value("groups.2.machines", [])
    with pytest.raises(InputError, match='group "packing" has no machines'):
        project(used)
    files.save(half, tmp_path / "half.json")
    assert files.load(tmp_path / "half.json") == half


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"])
def test_every_encoding_and_crlf_give_the_same_project(tmp_path, encoding):
    (tmp_path / "plant.dat").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert files.load(tmp_path / "plant.dat") == project(DYE_WORKS)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1250", "Łódź CZĘŚĆ Żółć część Cięcie Wał koń zł Frézování_řez"),
        ("cp1252", "Crème Müller España pièce m³ £5 Søren Ø12"),
    ],
)
def test_the_letters_settle_the_code_page(encoding, words):
    assert [decode(word.encode(encoding), "f") for word in words.split()] == words.split()


def test_what_the_letters_do_not_settle_is_refused():
    with pytest.raises(InputError, match=r'line 2: .*"pręt" \(cp1250\) or "prêt" \(cp1252\).*--encoding'):
        decode("x\npręt".encode("cp1250"), "f")
    with pytest.raises(InputError, match="neither Unicode"):
        decode("Красильный цех".encode("cp1251"), "f")
    with pytest.raises(InputError, match="damaged"):
        decode(b"Ga\xeb " + "Łódź".encode(), "f")
    with pytest.raises(InputError, match="cut off"):
        decode(codecs.BOM_UTF16_LE + b"a\0b", "f")


def test_output_is_as_short_as_input_and_loses_nothing(tmp_path):
    files.save(project(DYE_WORKS), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_bytes()) == DYE_WORKS
    assert '{"name": "B", "technology": "blue", "release": 5, "due": 70}' in (tmp_path / "out.json").read_text("utf-8")


def test_output_carries_the_table_that_cleaning_rules_make():
    document = with_value("changeovers.rinse", {"cleaning": {"darker": 5, "lighter": 50}})
    document["technologies"][0]["colour"], document["technologies"][1]["colour"] = 1, 2
    written = files.project_document(project(document))
    assert written["changeovers"]["rinse"]["times"] == {"red": {"blue": 5}, "blue": {"red": 50}}
    assert project(written) == project(document) and not project(written).changeovers["rinse"].times


def test_schedules_and_controls_go_round(tmp_path):
    runs = dye_runs()
    runs[4].ready, runs[4].waited_for, runs[4].order = 15, "machine", 'ż"\\'
    runs[4].pauses, runs[4].served_by, runs[4].actual = [(16, 17)], {"setting": "Ola"}, True
    assert all(getattr(runs[4], field.name) is not None for field in fields(runs[4]))
    original = schedule(runs, measures={"losses": 0.1}, transfer=2, lower_bound=5, optimal=False, evaluations=9)
    files.save_schedule(original, tmp_path / "s.json")
    assert files.load_schedule(tmp_path / "s.json") == original
    control = Control(groups={"vats": Priority(rule="H1", weights={"w1": -0.5})})
    files.save_control(control, tmp_path / "c.json")
    assert files.load_control(tmp_path / "c.json") == control


@pytest.mark.parametrize(
    ("change", "message"),
    [({"start": True}, "must be a number"), ({"end": 10**30}, "exceeds"), ({"leave": 1.5}, "must be a whole number")],
)
def test_bad_numbers_in_a_schedule(refusal, change, message):
    document = json.loads(files.schedule_json(schedule(dye_runs())))
    document["runs"][2].update(change)
    assert f"runs[2], {next(iter(change))}: " in (found := refusal(document, files.load_schedule))
    assert message in found


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o640

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "newer")
    assert path.read_text() == "new" and sorted(os.listdir(tmp_path)) == ["file", "link"]
