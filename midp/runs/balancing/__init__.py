"""Balancing data: the accepted Offers and Bids, and the adjustments, that price a period."""
