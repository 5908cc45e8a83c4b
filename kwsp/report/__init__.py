"""Charts, tables and exports, shared by the screens and the commands."""
