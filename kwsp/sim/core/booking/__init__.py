"""Booking ahead: the runs of a segment get their machines, tanks and times together, before the first begins."""
