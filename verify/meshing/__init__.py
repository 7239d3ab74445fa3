"""All that talks to gmsh: from a script to a curved mesh."""
