"""Load planning under uncertainty. Independent of the scheduler."""
