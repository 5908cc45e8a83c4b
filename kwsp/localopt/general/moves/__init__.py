"""The moves. Each changes the trial solution and says whether it found anything to change."""
