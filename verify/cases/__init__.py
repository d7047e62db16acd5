"""Case files, and the built-in catalogue."""
