"""Each provider's timeliness, service levels and service credits, and the monthly report."""
