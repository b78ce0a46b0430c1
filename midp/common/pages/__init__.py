"""What every page shares: form helpers, URL converters and links to other days."""
