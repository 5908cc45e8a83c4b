"""The simulator proper. Every function here runs both compiled and interpreted."""
