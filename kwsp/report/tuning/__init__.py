"""The results of tuning, sweeps and the robustness test, as text and as JSON."""
