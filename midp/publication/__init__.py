"""What anyone may read: the public pages, downloads, file check and Insights routes."""
