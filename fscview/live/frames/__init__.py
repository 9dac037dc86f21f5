"""How a pane's frames are made in the parent, and drawn in the presenter."""
