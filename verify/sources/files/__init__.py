"""Result files, to samples, to fields that are placed in the body."""
