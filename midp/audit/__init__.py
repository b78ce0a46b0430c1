"""The audit trail of what was done, and the change feed of which days' answers it changed."""
