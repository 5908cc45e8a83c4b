"""Priority functions: which waiting lot a free machine takes."""
