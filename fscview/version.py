"""The release's number. Packaging reads it from here."""

VERSION = "0.2.0"
