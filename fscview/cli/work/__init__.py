"""What the commands do once their options are read. These modules may be slow to import."""
