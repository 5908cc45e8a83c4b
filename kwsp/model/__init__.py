"""Plain data: projects, control algorithms, schedules, their measures and the checker."""
