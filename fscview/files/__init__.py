"""Reading the text that people save, and writing without loss."""
