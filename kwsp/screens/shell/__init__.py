"""The application: its frame, its menu and the keys that work everywhere."""
