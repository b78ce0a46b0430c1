"""Send what is in the outbox, by email and webhook. Start at `deliver`."""
