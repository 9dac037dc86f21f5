"""The presenter process, and what feeds and watches it."""
