// A strip with two opposite notches, or a single one at x > 0: a quarter of it, or a half.
// x runs across the strip and y along it, from the centre of the root section.
DefineConstant[
  width = {40, Name "width"},
  depth = {5, Name "depth"},
  radius = {1, Name "radius"},
  angle = {60, Name "angle"},
  flat = {0, Name "flat"},
  elliptical = {0, Name "elliptical", Choices{0, 1}},
  single = {0, Name "single", Choices{0, 1}}
];
Include "common/precision.geo";

outer = width / 2;
root = outer - depth;
back = single ? -outer : 0;
ligament = single ? (root - back) / 2 : root;

// The arc turns until it meets the flank, or the edge if that comes first.
turn = Pi / 2 - angle * Pi / 360;
rise = 2 * radius * Sin(turn / 2)^2;
flank = (depth - rise) / Sin(turn);
// A flank or a flat this short changes nothing: the arc runs on in its place.
has_flank = !elliptical && flank > 1e-5 * radius * turn;
has_flat = flat > 1e-7 * Min(radius, depth);
If (!has_flank && !elliptical)
  turn = 2 * Asin(Sqrt(depth / (2 * radius)));
  flank = 0;
EndIf
start = has_flat ? flat / 2 : 0;
arc = elliptical ? Sqrt(depth * radius) : radius * turn;
mouth = elliptical ? Sqrt(depth * radius) : start + radius * Sin(turn) + flank * Cos(turn);
length = mouth + 2.5 * width;

Point(1) = {back, 0, 0};
Point(2) = {root, start, 0};
Point(3) = {elliptical ? outer : root + radius, start, 0};
Point(4) = {outer, mouth, 0};
Point(5) = {outer, length, 0};
Point(6) = {back, length, 0};
notch[] = {5};
If (elliptical)
  Ellipse(5) = {2, 3, depth > radius ? 2 : 4, 4};
ElseIf (has_flank)
  Point(7) = {root + rise, start + radius * Sin(turn), 0};
  Circle(5) = {2, 3, 7};
  Line(6) = {7, 4};
  notch[] += 6;
Else
  Circle(5) = {2, 3, 4};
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
If (!single)
  Physical Curve("symmetry") += {4};
EndIf
Physical Curve("load") = {3};

// Elements grow from the corner and from the arc's ends, where the curvature jumps.
seeds[] = {2, 4};
sizes[] = {Min(Min(0.1 * radius, 0.2 * arc), ligament), (0.05 + 0.25 * turn) * Min(arc + flank, outer)};
If (elliptical)
  sizes[] = {Min(0.2 * Min(radius, arc), ligament), 0.3 * Min(depth, depth^2 / mouth)};
ElseIf (has_flank)
  seeds[] += 7;
  sizes[] += Min((0.05 + 0.15 * turn) * arc, 3 * flank);
EndIf
If (has_flat)
  sizes[0] = Min(0.03 * Min(arc, ligament), flat);
EndIf
relief = 2;
growth[] = {0.8, 1.5};
limits[] = {};
Include "common/grading.geo";
