"""Stage one, searched automatically; sweeps and the robustness test."""
