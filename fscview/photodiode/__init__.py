"""What the glass did, from a photodiode's recording of the patch."""
