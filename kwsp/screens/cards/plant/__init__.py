"""Cards that describe the plant and its orders."""
