"""What providers sent, which values stand, and what providers owed."""
