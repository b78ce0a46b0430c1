"""Management commands for Market Index Data."""
