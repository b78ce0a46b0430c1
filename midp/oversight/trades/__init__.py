"""Reading a provider's trades and calculating Market Index Data from them."""
