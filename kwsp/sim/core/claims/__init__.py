"""Claims on people, tools and materials, and the dispatching of plants that have them."""
