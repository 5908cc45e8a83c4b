"""KWSP, a workbench for production scheduling."""
