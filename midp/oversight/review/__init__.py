"""The annual review pack, its what-if analysis, and the reconciliation of the two feeds."""
