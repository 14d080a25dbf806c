"""A device with EMG and a CPM machine, at byte level."""
