"""What each provider owed and whether it came on time, and the records and notices that follow.

`owing` decides. `sweep` records misses and zeroings, and sends reminders.
"""
