import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kwsp.db.files import load
from kwsp.db.formats.project_json import project_document
from kwsp.errors import InputError
from kwsp.model.plain import plain_project
from kwsp.model.project import Project
from kwsp.model.time.calendar import calendar_downtime, has_calendar
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import AmbiguousDateError, day_first_in, parse_date
from kwsp.model.time.shifts import parse_shift
from kwsp.model.time.spans import WorkingTime
from tests.model.samples import dye_works, project

HOUR, DAY = 60, 24 * 60


def clock(start="2027-03-01 06:00", **fields):
    return Clock(Project(start=start, **fields))


def dated(start="2027-03-01 00:00", **fields):
    """1 March 2027 is a Monday."""
    return dye_works(lambda document: document.update(start=start, **fields))


@pytest.mark.parametrize(
    "text", ["90", "1h30", "1:30", "1.5h", "1,5 h", "1 h 30 min", "01:30:00", "5400s", "1 godz. 30"]
)
def test_durations(text):
    assert clock().parse_duration(text) == 90


@pytest.mark.parametrize(
    "value", ["1.5", "30s", "1:75", "30min 1h", "-5", "soon", "", "1,500", True, float("nan"), 1e99]
)
def test_bad_durations(value):
    with pytest.raises(InputError):
        clock().parse_duration(value)


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-04",
        "2027/3/4",
        "4.03.2027",
        "04.03.27",
        "4 Mar 2027",
        "March 4th, 2027",
        "4 marca 2027 r.",
        "Thu 4-Mar-27",
    ],
)
def test_date_spellings(text):
    assert parse_date(text) == date(2027, 3, 4)
    assert parse_date(f"{text} 2:30 PM") == parse_date(f"{text} 14:30:00") == datetime(2027, 3, 4, 14, 30)


def test_slashes_are_ambiguous_until_something_settles_them():
    with pytest.raises(AmbiguousDateError, match="2027-04-03 or 2027-03-04"):
        parse_date("03/04/2027")
    assert parse_date("03/04/2027", day_first_in(["03/25/2027 10:00", "x"])) == date(2027, 3, 4)
    assert day_first_in(["25/03/2027", "03/25/2027"]) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2027-02-30", "no such date"),
        ("Fri 2027-03-04", "is a Thursday"),
        ("2027-02-27 10:00", "before the project's start"),
        ("2027-03-28 02:30", "clocks go forward"),
        ("2027-03-02 10:00:30", "not a whole number of minutes"),
        ("14:00", "not a date"),
    ],
)
def test_bad_instants(text, message):
    with pytest.raises(InputError, match=message):
        clock(time_zone="Europe/Warsaw").parse_instant(text)


def test_the_repeated_hour_of_autumn_is_told_apart():
    autumn = clock("2027-10-31 00:00", time_zone="europe/warsaw")
    assert [autumn.format_instant(t)[11:] for t in (150, 210, 270)] == ["02:30+02:00", "02:30+01:00", "03:30"]


@settings(max_examples=150)
@given(
    st.sampled_from(["s", "min", "h", "d"]),
    st.sampled_from([None, "2027-10-31 00:00", "2027-03-27 22:15"]),
    st.sampled_from([None, "Europe/Warsaw", "Australia/Lord_Howe"]),
    st.integers(0, 400) | st.integers(0, 10**12),
    st.booleans(),
)
def test_what_is_shown_reads_back(unit, start, zone, time, end_of_day):
    plant = clock(start, time_unit=unit, time_zone=zone)
    assert plant.parse_instant(plant.format_instant(time), end_of_day=end_of_day) == time
    assert plant.parse_duration(plant.format_duration(time)) == time


def test_json_takes_dates_and_durations_and_gives_numbers():
    document = dated("1.03.2027 6:00")
    document["orders"][0].update(release="2027-02-20", due="2027-03-01")
    document["groups"][1]["machines"][0]["downtime"] = [["2027-03-01T07:00", "2027-03-01 8:00"]]
    document["technologies"][0]["operations"][0].update(time={"V1": "1h30"}, time_per_lot="0:15")
    document["changeovers"]["rinse"].update(default="1h", times={"red": {"blue": "2h"}})
    untouched = json.dumps(document)
    plain = project_document(project(document))
    assert (plain["start"], plain["orders"][0]["due"]) == ("2027-03-01 06:00", 18 * HOUR)
    assert plain["groups"][1]["machines"][0]["downtime"] == [[60, 120]]
    assert plain["technologies"][0]["operations"][0] == {
        "name": "dye",
        "group": "vats",
        "time": {"V1": 90},
        "time_per_lot": 15,
    }
    assert plain["changeovers"]["rinse"]["times"] == {"red": {"blue": 120}}
    assert json.dumps(document) == untouched


@pytest.mark.parametrize(
    ("typed", "normal"),
    [
        ("pn-pt 6-14", "Mon-Fri 06:00-14:00"),
        ("Sunday – Thursday 22.00–6.00", "Sun-Thu 22:00-06:00"),
        ("mon, wed,thu", "Mon,Wed,Thu"),
        ("16:00-0:00", "Mon-Sun 16:00-24:00"),
    ],
)
def test_shift_spellings(typed, normal):
    assert str(parse_shift(typed)) == normal and parse_shift(normal) == parse_shift(typed)


@pytest.mark.parametrize(
    ("typed", "normal"),
    [
        ("24/7", "Mon-Sun"),
        ("24x5", "Mon-Fri"),
        ("Mon-Fri 24h", "Mon-Fri"),
        ("Mon-Fri 06:00-14:00, 14:00-22:00", "Mon-Fri 06:00-14:00; Mon-Fri 14:00-22:00"),
        ("weekdays 8am-12 and 1-5 p.m., Sat 0600-1200", "Mon-Fri 08:00-12:00; Mon-Fri 13:00-17:00; Sat 06:00-12:00"),
        ("6-14/14-22 Monday to Friday", "Mon-Fri 06:00-14:00; Mon-Fri 14:00-22:00"),
        ("Mon-Fri: 16h-24h, Sat & Sun", "Mon-Fri 16:00-24:00; Sat,Sun"),
        ("od pn do pt od 6 do 14|so 6-10", "Mon-Fri 06:00-14:00; Sat 06:00-10:00"),
        ("Mo-Do 6.00 bis 14.30 Uhr|So 6-10", "Mon-Thu 06:00-14:30; Sun 06:00-10:00"),
    ],
)
def test_shifts_as_people_type_them(typed, normal):
    assert "; ".join(project(dated(shifts=typed.split("|"))).shifts) == normal


def test_a_head_count_holds_for_each_shift_in_its_text():
    crew = project(dated(kwsp=2, resources=[{"name": "crew", "shifts": {"Mon 6-10, 11-15": 2}}])).resources[0]
    assert crew.shifts == {"Mon 06:00-10:00": 2, "Mon 11:00-15:00": 2}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"shifts": ["Mon-Fry 6-14"]}, 'shifts.0.: shift "Mon-Fry 6-14": cannot read'),
        ({"shifts": ["Mon 6-25"]}, "between 00:00 and 24:00"),
        ({"shifts": ["Mon"], "start": None}, "need a start date"),
        ({"shifts": ["Mon 6:30-14"], "time_unit": "h"}, "whole number of hours"),
        ({"holidays": ["2027-05-03..2027-05-01"]}, "ends before it begins"),
        ({"time_zone": "Warsaw"}, 'Did you mean "Europe/Warsaw"'),
        ({"start": 20270301}, "must be a date"),
    ],
)
def test_bad_calendars(fields, message):
    with pytest.raises(InputError, match=message):
        project(dated(**fields))


def test_the_nearest_shifts_hold_and_holidays_add_up():
    document = dated(shifts=["Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00"], holidays=["2027-03-02"])
    document["groups"][0]["shifts"] = ["Sun-Thu 22:00-06:00"]
    document["groups"][0]["machines"][1].update(shifts=["daily"], holidays=["2027-03-04..2027-03-05"])
    closed = calendar_downtime(project(document), 3 * DAY)
    assert closed["D1"] == [(0, 6 * HOUR), (22 * HOUR, 54 * HOUR), (70 * HOUR, 78 * HOUR)]
    # Monday's night shift runs on into the holiday; Tuesday's is cancelled.
    assert closed["V1"] == [(6 * HOUR, 22 * HOUR), (30 * HOUR, 70 * HOUR)]
    assert closed["V2"] == [(DAY, 2 * DAY), (3 * DAY, 5 * DAY)]


@pytest.mark.parametrize(("start", "hours"), [("2027-03-27 22:00", 7), ("2027-10-30 22:00", 9)])
def test_a_night_shift_follows_the_local_clock(start, hours):
    plant = project(dated(start, time_zone="Europe/Warsaw", shifts=["22:00-06:00"]))
    assert calendar_downtime(plant, DAY)["P1"][0] == (hours * HOUR, (hours + 16) * HOUR)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(4, 23), st.integers(4, 23)), min_size=1, max_size=4),
    st.sampled_from([datetime(2027, 3, 20, 5), datetime(2027, 10, 25, 23)]),
    st.sets(st.integers(0, 12), max_size=10),
)
def test_downtime_agrees_with_reading_the_wall_clock_every_hour(shifts, start, days_off):
    zone, holidays = ZoneInfo("Europe/Warsaw"), [start.date() + timedelta(days) for days in days_off]
    texts = [f"{['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'][day]} {begin}-{end}" for day, begin, end in shifts]
    document = dated(str(start), time_zone=zone.key, time_unit="h", shifts=texts, holidays=[*map(str, holidays)])
    plain = plain_project(project(document), 400)
    working = WorkingTime(plain.groups[0].machines[0].downtime)
    assert not has_calendar(plain)
    for hour in range(400):
        wall = (start.replace(tzinfo=zone).astimezone(UTC) + timedelta(hours=hour)).astimezone(zone)
        works = any(
            (begun := wall.date() - timedelta(back)).weekday() == day
            and begun not in holidays
            and begin <= wall.hour + 24 * back < end + 24 * (end <= begin)
            for day, begin, end in shifts
            for back in (0, 1)
        )
        assert working.between(hour, hour + 1) == works, wall


def test_convert_writes_shifts_out_and_reading_drops_them_again(tmp_path, kwsp_command):
    source, target = tmp_path / "in.json", tmp_path / "out.json"
    source.write_text(json.dumps(dated(shifts=["Mon-Fri 06:00-14:00"])))
    status, out, _ = kwsp_command("convert", source, "--out", target, "--until", "2027-03-02")
    assert status == 0 and "until 2027-03-03 00:00" in out
    written = json.loads(target.read_bytes())
    downtime = written["groups"][1]["machines"][0]["downtime"]
    assert downtime == [[0, 6 * HOUR], [14 * HOUR, 30 * HOUR], [38 * HOUR, 54 * HOUR], [30, 35]]
    assert load(target) == load(source)
    downtime.append([400, 410])
    assert project(written).groups[1].machines[0].downtime == [(30, 35), (400, 410)]
    downtime.insert(0, [1, 2])
    with pytest.raises(InputError, match="edited since"):
        project(written)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=4), st.integers(0, 30), st.integers(0, 9))
def test_working_time_agrees_with_counting(spans, begin, work):
    working = WorkingTime(spans)
    open_instants = [t for t in range(begin, 80) if not any(a <= t < b for a, b in spans)]
    assert working.between(begin, 80) == len(open_instants)
    assert working.finish(begin, work) == (open_instants[work - 1] + 1 if work else begin)
