"""What every subject shares: findings, dates, the ledger, the task queue, tables and charts."""
