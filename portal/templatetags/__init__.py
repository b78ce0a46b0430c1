"""The template library that pages load as `portal`."""
