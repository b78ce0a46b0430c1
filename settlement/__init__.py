"""The shared pricing engine. It knows no Django, no clock and no database."""
