"""The API's authentication, and its routes for tokens."""
