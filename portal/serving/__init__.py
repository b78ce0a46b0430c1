"""Serve requests and run workers: the web server, the embedded queue and their supervisor."""
