"""Genetic programming of priority formulas, guarded against overfitting."""
