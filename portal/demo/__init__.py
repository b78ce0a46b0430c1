"""A demonstration. Every figure in it is made up."""
