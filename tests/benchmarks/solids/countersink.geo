// A quarter of a plate with a hole that is countersunk at 100°.
SetFactory("OpenCASCADE");
DefineConstant[radius = 3, width = 30, thickness = 5, sunk = 2];
Box(1) = {0, 0, 0, width / 2, 1.5 * width, thickness};
Cylinder(2) = {0, 0, -1, 0, 0, thickness + 2, radius};
Cone(3) = {0, 0, thickness - sunk, 0, 0, sunk, radius, radius + sunk * Tan(50 * Pi / 180)};
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
e = 0.05;
planes[] = Surface In BoundingBox{-e, -e, -e, e, 2 * width, 99};
planes[] += Surface In BoundingBox{-e, -e, -e, width, e, 99};
Physical Surface("symmetry") = {planes[]};
Physical Surface("load") = Surface In BoundingBox{-e, 1.5 * width - e, -e, width, 2 * width, 99};
Physical Surface("notch") = Surface In BoundingBox{-e, -e, -e, width / 2 - e, width / 2, 99};
