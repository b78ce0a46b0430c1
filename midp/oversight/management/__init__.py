"""Django's home for the oversight commands."""
