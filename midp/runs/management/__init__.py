"""Management commands for runs."""
