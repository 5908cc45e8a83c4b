"""Cards that keep a plan up to date and hand it over."""
