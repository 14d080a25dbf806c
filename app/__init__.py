"""Vastus: a knee rehabilitation session server."""
