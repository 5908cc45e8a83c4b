"""Lower bounds that hold whatever the lot sizes."""
