"""Reports from the floor: from rows of what really happened to a past that a plan can go on from."""
