"""One-stage plants, where a schedule is just a sequence of jobs for each machine."""
