"""Organisations, users, roles and tokens, and the one table of who may do what."""
