"""Settlement runs and indicative prices, and the balancing data that they are priced from."""
