"""The calendar fields that the plant, its groups, its machines and its resources share."""

from typing import Annotated

from kwsp.model.declaration import About, FieldKind
from kwsp.model.fields import Long, TimeSpan
from kwsp.model.time.shifts import HolidayText, OneEntryPerShift, ShiftText

SHIFTS = About(
    "calendars",
    "Such as Mon-Fri 06:00-14:00; Sat 06:00-12:00. They need the project's start date. "
    "A machine's win over its group's and the plant's.",
)
Shifts = Annotated[list[ShiftText], OneEntryPerShift, FieldKind.SHIFTS]
Holidays = Annotated[
    list[HolidayText],
    FieldKind.HOLIDAYS,
    About(
        "calendars", "Days off, such as 2027-05-03; 2027-12-24..2027-12-31. Those of plant, group and machine add up."
    ),
]
Overtime = Annotated[list[TimeSpan], Long, About("calendars", since=2)]
