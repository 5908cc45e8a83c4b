"""Search over the order of lots, for plants in which everything flows one way.

A list of lots is costed by placing them one after another, from the first place that a move changed and only as far
as the move still looks promising. That is an estimate: the simulator makes the schedule of the list that wins.
"""
