"""Tabu search for the makespan on the disjunctive graph, for plants whose stores are unlimited."""
