"""The registers of corrective actions, the Authority's requests and queries."""
