"""Lot release: WIELKOŚĆ, CZAS and campaigns."""
