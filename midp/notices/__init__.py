"""Notices to organisations: the outbox, the inbox, and delivery by email and webhook.

`outbox.py` says how to add a notice.
"""
