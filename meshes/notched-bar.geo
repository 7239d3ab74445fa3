// A round bar with a V, U, circular-arc or flat-bottomed groove: half of the meridian section.
// x is the radius, y the axis, and the root lies at y = 0.
DefineConstant[
  diameter = {20, Name "diameter"},
  depth = {2, Name "depth"},
  radius = {0.5, Name "radius"},
  angle = {60, Name "angle"},
  bore = {0, Name "bore"},
  flat = {0, Name "flat"}
];
Include "common/precision.geo";

outer = diameter / 2;
root = outer - depth;
ligament = root - bore / 2;

// The arc turns until it meets the flank, or the surface if that comes first.
turn = Pi / 2 - angle * Pi / 360;
rise = 2 * radius * Sin(turn / 2)^2;
flank = (depth - rise) / Sin(turn);
// A flank this short lies in the unstressed corner: the arc runs on in its place.
has_flank = flank > 1e-5 * radius * turn;
If (!has_flank)
  turn = 2 * Asin(Sqrt(depth / (2 * radius)));
  rise = depth;
  flank = 0;
EndIf
arc = radius * turn;
has_flat = flat > 1e-7 * Min(radius, depth);
start = has_flat ? flat / 2 : 0;
mouth = start + radius * Sin(turn) + flank * Cos(turn);
length = mouth + 2 * diameter;

Point(1) = {bore / 2, 0, 0};
Point(2) = {root, start, 0};
Point(3) = {root + radius, start, 0};
Point(4) = {outer, mouth, 0};
Point(5) = {outer, length, 0};
Point(6) = {bore / 2, length, 0};
If (has_flank)
  Point(7) = {root + rise, start + radius * Sin(turn), 0};
  Circle(5) = {2, 3, 7};
  Line(6) = {7, 4};
  notch[] = {5, 6};
Else
  Circle(5) = {2, 3, 4};
  notch[] = {5};
EndIf
If (has_flat)
  Point(8) = {root, 0, 0};
  Line(7) = {8, 2};
  notch[] = {7, notch[]};
EndIf
Line(1) = {1, has_flat ? 8 : 2};
Line(2) = {4, 5};
Line(3) = {5, 6};
Line(4) = {6, 1};
Curve Loop(1) = {1, notch[], 2, 3, 4};
Plane Surface(1) = {1};

Physical Surface("body") = {1};
Physical Curve("notch") = {notch[]};
Physical Curve("symmetry") = {1};
Physical Curve("load") = {3};
If (bore == 0)
  Physical Curve("axis") = {4};
Else
  Physical Curve("bore") = {4};
EndIf

// Elements grow from the root, the corner and the arc's end, where the curvature jumps.
seeds[] = {2, 4};
sizes[] = {Min(Min(0.1 * radius, 0.2 * arc), ligament), (0.05 + 0.25 * turn) * Min(arc + flank, outer - bore / 2)};
If (has_flank)
  seeds[] += 7;
  sizes[] += Min((0.05 + 0.15 * turn) * arc, 3 * flank);
EndIf
If (has_flat)
  sizes[0] = Min(0.03 * Min(arc, ligament), flat);
EndIf
// A narrow bore concentrates the hoop stress under the root.
Field[19] = MathEval;
Field[19].F = Sprintf("%.6g + 0.7 * (x - %.6g) + 0.2 * y", bore > 0 ? 2 * bore + 0.01 * root : diameter, bore / 2);
relief = 2;
growth[] = {0.8, 1.5};
limits[] = {19};
Include "common/grading.geo";
