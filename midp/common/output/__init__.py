"""Tables, charts and downloads, and how the figures in them are written."""
