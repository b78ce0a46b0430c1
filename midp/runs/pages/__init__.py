"""The pages for loading balancing data, starting runs and understanding their prices."""
