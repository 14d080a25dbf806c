"""Running sessions and the fan-out to viewers."""
