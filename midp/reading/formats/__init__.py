"""One reader for each container or file format. None knows what the columns mean."""
