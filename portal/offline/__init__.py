"""The commands that work on files, and need neither Django nor a database."""
