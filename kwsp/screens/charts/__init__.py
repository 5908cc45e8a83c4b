"""Charts and tables of a schedule, as widgets."""
