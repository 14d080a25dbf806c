"""Control of a CPM machine: its state machine, its guards and its four modes. No I/O and no clock."""
