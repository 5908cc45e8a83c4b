"""The general search: simulated annealing over a list of runs. It serves every plant and every objective."""
