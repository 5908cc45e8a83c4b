"""What all searches share: budget, progress, pool, random numbers and the annealing schedule."""
