"""A load plan as tables, which JSON, CSV, the terminal and the workbench all show."""
