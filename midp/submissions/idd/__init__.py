"""Exchanging IDD files with providers. Their layout is in readers/idd.py."""
