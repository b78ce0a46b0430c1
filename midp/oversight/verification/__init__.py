"""Checking the stored records against the audit trail, and exporting evidence for auditors."""
