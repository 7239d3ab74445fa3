// A shaft from a STEP file, 20 mm stepping up to 30 mm along y, cut to a quarter. Its faces are named by their places.
SetFactory("OpenCASCADE");
Merge "stepped-shaft.step";
Box(2) = {0, -100, 0, 100, 200, 100};
BooleanIntersection{ Volume{1}; Delete; }{ Volume{2}; Delete; }

e = 0.01;
Physical Surface("load") = Surface In BoundingBox{-e, 45 - e, -e, 100, 45 + e, 100};
Physical Surface("support") = Surface In BoundingBox{-e, -30 - e, -e, 100, -30 + e, 100};
Physical Surface("symmetry") = {
  Surface In BoundingBox{-e, -100, -e, e, 100, 100},
  Surface In BoundingBox{-e, -100, -e, 100, 100, e}
};
