"""Local search in which the simulator decodes every candidate. It serves any plant and any objective."""
