// A plate with a straight or a countersunk hole: an eighth of it, or a quarter.
// x runs across the plate, y along it and z through it, from its middle; the countersink opens at z > 0.
SetFactory("OpenCASCADE");
DefineConstant[
  width = {30, Name "width"},
  hole = {6, Name "hole"},
  thickness = {4, Name "thickness"},
  countersink = {2, Name "countersink"},
  countersink_angle = {100, Name "countersink_angle"}
];
top = thickness / 2;
bottom = countersink > 0 ? -top : 0;
// A shank too short to matter leaves a knife edge.
sunk = countersink > 0.999 * thickness ? thickness : countersink;
rim = hole / 2 + sunk * Tan(countersink_angle * Pi / 360);
length = rim + 2 * Max(width, thickness);

Box(1) = {0, 0, bottom, width / 2, length, top - bottom};
tools[] = {};
If (sunk < thickness)
  Cylinder(2) = {0, 0, -thickness, 0, 0, 2 * thickness, hole / 2};
  tools[] += 2;
EndIf
If (sunk > 0)
  Cone(3) = {0, 0, top - sunk, 0, 0, sunk, hole / 2, rim};
  tools[] += 3;
EndIf
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{tools[]}; Delete; };

e = 1e-5 * width;
planes[] = Surface In BoundingBox{-e, -e, -thickness, e, 2 * length, thickness};
planes[] += Surface In BoundingBox{-e, -e, -thickness, width, e, thickness};
If (sunk == 0)
  planes[] += Surface In BoundingBox{-e, -e, -e, width, 2 * length, e};
EndIf
Physical Volume("body") = {4};
Physical Surface("notch") = Surface In BoundingBox{-width, -width, -thickness, width, (rim + length) / 2, thickness};
Physical Surface("notch") -= {planes[]};
Physical Surface("symmetry") = {planes[]};
Physical Surface("load") = Surface In BoundingBox{-e, length - e, -thickness, width, 2 * length, thickness};
