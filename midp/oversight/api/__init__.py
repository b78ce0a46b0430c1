"""The oversight API.

The docstrings of its views and serializers are published in the OpenAPI document, so notes for
developers are written as comments.
"""
