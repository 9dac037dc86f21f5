"""What the families of schemes share."""
