"""What the cards share: the open project, its results and the background jobs."""
