"""Tells other systems that a session or a CPM run has ended."""
