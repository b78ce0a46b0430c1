"""The `rerun` command."""
