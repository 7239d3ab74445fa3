// A feature may be 1e-8 of the part: gmsh must neither merge nor jiggle points so close together.
Geometry.AutoCoherence = 0;
Geometry.Tolerance = 1e-14;
Mesh.RandomFactor = 1e-13;
