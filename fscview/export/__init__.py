"""Pictures, sheets, plots and videos for people to look at."""
