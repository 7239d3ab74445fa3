// A shaft from a STEP file: 20 mm across and 70 mm long along y, with a 4 mm hole along x.
// It is cut to an eighth, and its faces are named by the boxes that hold them.
SetFactory("OpenCASCADE");
Merge "drilled-shaft.step";
Box(2) = {0, 0, 0, 50, 50, 50};
BooleanIntersection{ Volume{1}; Delete; }{ Volume{2}; Delete; }

e = 0.01;
Physical Surface("load") = Surface In BoundingBox{-e, 35 - e, -e, 50, 35 + e, 50};
Physical Surface("symmetry") = {
  Surface In BoundingBox{-e, -e, -e, e, 50, 50},
  Surface In BoundingBox{-e, -e, -e, 50, e, 50},
  Surface In BoundingBox{-e, -e, -e, 50, 50, e}
};
