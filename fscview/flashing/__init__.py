"""One judge of flashing, for all light that is shown, sent or written."""
