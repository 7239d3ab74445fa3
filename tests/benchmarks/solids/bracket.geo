// Half of a rib that stands on a wider, clamped base, with a fillet at its foot on both sides. It is pulled or bent.
SetFactory("OpenCASCADE");
DefineConstant[radius = 2, thickness = 8, base = 6, width = 20];
Box(1) = {-25, 0, 0, 50, base + 30, width / 2};
Rectangle(20) = {thickness / 2, base, 0, 40, 50, radius};
Rectangle(21) = {-thickness / 2 - 40, base, 0, 40, 50, radius};
Extrude {0, 0, width} { Surface{20, 21}; }
BooleanDifference(9) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
e = 0.05;
Physical Surface("symmetry") = Surface In BoundingBox{-26, -e, -e, 26, 99, e};
Physical Surface("fixed") = Surface In BoundingBox{-26, -e, -e, 26, e, width};
Physical Surface("load") = Surface In BoundingBox{-26, base + 30 - e, -e, 26, 99, width};
reach = thickness / 2 + radius + e;
Physical Surface("notch") = Surface In BoundingBox{-reach, base - e, -e, reach, base + radius + e, width};
