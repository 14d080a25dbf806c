"""A module for each file format. Each gives the channels as the file states them."""
