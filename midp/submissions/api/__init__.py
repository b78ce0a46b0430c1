"""The API routes that take Market Index Data and give it back.

The docstrings of views and serializers are published in the OpenAPI document, so they are written
for its reader. Notes for developers are comments.
"""
