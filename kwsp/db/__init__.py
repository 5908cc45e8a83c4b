"""The workspace and the file formats."""
