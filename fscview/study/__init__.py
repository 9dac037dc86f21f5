"""Trial plans, results and their analysis."""
