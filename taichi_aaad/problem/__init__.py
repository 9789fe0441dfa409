"""What is to be solved: scenes, meshes, boundaries and states."""
