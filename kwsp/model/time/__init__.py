"""Dates, durations, shifts and the working time that they leave."""
