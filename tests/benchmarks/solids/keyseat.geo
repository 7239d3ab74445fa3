// A quarter of a 40 mm shaft with an end-milled keyseat.
SetFactory("OpenCASCADE");
DefineConstant[width = 10, depth = 5, straight = 15, radius = 0.8];
Box(1) = {-width / 2, -straight, 20 - depth, width, 2 * straight, 20};
Cylinder(2) = {0, straight, 20 - depth, 0, 0, 20, width / 2};
Cylinder(3) = {0, -straight, 20 - depth, 0, 0, 20, width / 2};
BooleanUnion(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
floor[] = Curve In BoundingBox{-20, -50, 19.9 - depth, 20, 50, 20.1 - depth};
cutter[] = Fillet{4}{floor[]}{radius};
Cylinder(10) = {0, 0, 0, 0, 60, 0, 20};
Box(11) = {0, -1, -21, 21, 62, 42};
BooleanIntersection(12) = { Volume{10}; Delete; }{ Volume{11}; Delete; };
BooleanDifference(13) = { Volume{12}; Delete; }{ Volume{cutter[]}; Delete; };
planes[] = {Surface In BoundingBox{-0.1, -1, -21, 0.1, 61, 21}, Surface In BoundingBox{-1, -0.1, -21, 21, 0.1, 21}};
Physical Surface("symmetry") = {planes[]};
Physical Surface("load") = Surface In BoundingBox{-1, 59, -21, 21, 61, 21};
Physical Surface("notch") = Surface In BoundingBox{-1, -1, 19 - depth, width / 2 + 1, 50, 21};
