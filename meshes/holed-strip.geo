// A strip with a central hole: a quarter of it.
// x runs across the strip and y along it, from the hole's centre.
DefineConstant[
  width = {20, Name "width"},
  hole = {10, Name "hole"}
];
// A feature may be 1e-8 of the part: gmsh must neither merge nor jiggle points so close together.
Geometry.AutoCoherence = 0;
Geometry.Tolerance = 1e-14;
Mesh.RandomFactor = 1e-13;

length = 2.5 * width;

Point(1) = {0, 0, 0};
Point(2) = {hole / 2, 0, 0};
Point(3) = {width / 2, 0, 0};
Point(4) = {width / 2, length, 0};
Point(5) = {0, length, 0};
Point(6) = {0, hole / 2, 0};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};

Physical Surface("body") = {1};
Physical Curve("notch") = {5};
Physical Curve("symmetry") = {1, 4};
Physical Curve("load") = {3};

// Elements grow from the two ends of the hole's quarter.
seeds[] = {2, 6};
sizes[] = {Min(0.08 * hole, (width - hole) / 4), 0.15 * hole};
// The first seed is where the peak lies; from the others they may grow faster.
For i In {0 : #seeds[] - 1}
  Field[10 + i] = Distance;
  Field[10 + i].PointsList = {seeds[i]};
  Field[20 + i] = MathEval;
  Field[20 + i].F = Sprintf("%.6g + %g * F%g", sizes[i] * (i == 0 ? 1 : 1.5), i == 0 ? 0.7 : 1.2, 10 + i);
EndFor
Field[1] = Min;
Field[1].FieldsList = {20 : 19 + #seeds[]};
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
