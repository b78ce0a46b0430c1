"""Oversight of providers and of the record: reports, registers, verification and the board."""
