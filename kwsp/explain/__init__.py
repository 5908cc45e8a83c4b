"""Why an order is late, and what would help."""
