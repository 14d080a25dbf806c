"""Programs, session and CPM state machines, control modes. No I/O and no clock."""
