"""The `.kwsp` workspace: one SQLite file with the project, the algorithms, the log and the best five."""
