"""When each run falls due, and starting the runs that have."""
