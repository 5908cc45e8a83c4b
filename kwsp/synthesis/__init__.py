"""Stage one, searched automatically, and the memory of five."""
