"""Cards that search for and compare control algorithms."""
