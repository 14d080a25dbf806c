"""Signal processing. No I/O and no clock."""
