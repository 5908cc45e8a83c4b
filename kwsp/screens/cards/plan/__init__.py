"""Cards that make, compare and improve schedules."""
