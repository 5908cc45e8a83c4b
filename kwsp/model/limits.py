"""The largest inputs that KWSP takes. They keep memory bounded and every sum of times exact."""

MAX_RUNS = 2_000_000
MAX_MACHINES = 5_000
MAX_TANKS = 5_000
MAX_RESOURCES = 5_000
MAX_MATERIALS = 20_000
MAX_FILE_BYTES = 500 * 2**20
MAX_PROJECT_BYTES = 200 * 2**20
MAX_TIME = 10**12
MAX_QUANTITY = 10**9
MAX_NUMBER = 10**12
# Cleaning rules make a table of this number squared.
MAX_COLOURED_FAMILIES = 1_500
# Spans of downtime that shifts and holidays may become, over all distinct calendars.
MAX_CALENDAR_SPANS = 2_000_000
# No schedule may reach this instant; it is below 2**53, so times survive a trip through floats.
END_OF_TIME = 10**15
