"""The replays of the papers' experiments, computed once for the commands and the workbench."""
