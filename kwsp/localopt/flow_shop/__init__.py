"""The accelerator for flow shops: all lots take one route, so a solution is just an order of lots."""
