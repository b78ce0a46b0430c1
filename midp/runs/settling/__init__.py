"""Starting, calculating, comparing and voiding settlement runs, and choosing which is published."""
