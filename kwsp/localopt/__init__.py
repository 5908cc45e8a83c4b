"""Stage two: improving a schedule by local search."""
