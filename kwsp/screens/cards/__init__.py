"""The cards, with a folder for each section of the menu."""
