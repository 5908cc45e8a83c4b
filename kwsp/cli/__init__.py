"""The command line: `main` picks one of `commands`, and the other modules are what the commands share."""
