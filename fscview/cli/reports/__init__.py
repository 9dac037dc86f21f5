"""What the longer commands print and write."""
