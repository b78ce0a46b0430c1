"""The portal's own web server: waitress, with a queue for each cost of request."""
