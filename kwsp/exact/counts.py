"""What a run of either algorithm did."""

from dataclasses import dataclass


@dataclass
class Counts:
    made: int = 0
    exhausted: int = 0  # this and the next two: states that each rule removed
    dominated: int = 0
    sounded: int = 0
    most_held: int = 0  # states in memory at one time
    out_of_memory: bool = False
