"""One module for each command: options in, a Result out."""
