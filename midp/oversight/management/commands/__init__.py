"""The commands `review`, `trades` and `verify`."""
