"""Plain data: projects, control algorithms, schedules and their measures."""
