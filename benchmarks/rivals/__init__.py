"""Programs that the presenter is timed beside. Each prints `rate=FIELDS_A_SECOND`."""
