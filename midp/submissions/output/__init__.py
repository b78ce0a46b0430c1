"""The tables, charts, JSON and files that show what was submitted."""
