"""Receive Market Index Data: check what providers send and what staff import, and store it.

Start at `submit` for a provider's data, and at `history` for imports.
"""
