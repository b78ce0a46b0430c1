"""The commands that set up, run and back up the portal."""
