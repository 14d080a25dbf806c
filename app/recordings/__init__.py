"""File formats: reading recordings and writing sessions."""
