"""A better start for a plant that is too large for annealing to rebuild: its runs are loaded one by one."""
