"""What all searches share: budget, progress, threads, random numbers and the annealing schedule."""
