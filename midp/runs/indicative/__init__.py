"""Indicative prices, which are calculated as each Settlement Period ends (V2.6.5)."""
