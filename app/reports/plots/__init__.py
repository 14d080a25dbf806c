"""Figures for the command line. They are drawn without pyplot, so they need no display."""
