"""The API for balancing data, runs, the timetable and pricing.

Docstrings of views, their methods and serializers are shown to the API's users, so notes for
developers are comments.
"""
