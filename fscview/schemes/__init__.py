"""Picture and Panel to Drive: one file a family, and one table that lists them."""
