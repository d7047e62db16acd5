"""One reader for each file format that meshio cannot be trusted with, and one guard round meshio for the rest."""
