"""Pictures of cages: a camera, the scene that it sees, its painting, and movies of that."""
