"""Charts in characters, shared by the commands and the workbench."""
