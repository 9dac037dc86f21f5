"""What a panel is: zones, light spread, LC response, timing and primaries."""
