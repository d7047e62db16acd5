"""One module for each kind of problem. Its name is the value of `problem` in a case file."""
