"""Printed reports and plots."""
