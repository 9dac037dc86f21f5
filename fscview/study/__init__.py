"""Observer studies and the tour: their files, trial plans, stimuli, results and analysis."""
