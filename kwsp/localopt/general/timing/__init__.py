"""The timing pass, which turns a list of runs into a schedule and its cost."""
