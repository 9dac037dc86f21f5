"""What an observer or a visitor sees: studies and the tour, in the presenter's window."""
