"""Widgets that the cards share. All of them show users' text as text."""
