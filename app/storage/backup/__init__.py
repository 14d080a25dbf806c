"""Backups that any supported database can write, and any can take back."""
