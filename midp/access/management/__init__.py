"""Commands for tokens and two-step sign-in."""
