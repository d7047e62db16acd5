"""Views of a result. They format what it holds and compute nothing."""
