"""From a few seconds of rest and effort to the levels that an EMG mode steers by."""
