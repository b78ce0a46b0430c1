"""What an operator relies on: the data folder, backups, health checks, metrics and logs."""
