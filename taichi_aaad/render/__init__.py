"""Pictures of states. One path, from field to colour to frame, serves the window, movies and stills."""
