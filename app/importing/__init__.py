"""Brings recordings and patient lists from files into the clinic's records."""
