"""Small solvers that stand in for other people's. They share no code with `fem` or `meshes`."""
