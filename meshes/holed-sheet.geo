// A hole in an infinite sheet: the quarter at x > 0 and y < 0, where a positive shear stretches the hole's edge.
DefineConstant[
  hole = {10, Name "hole"},
  hole_length = {hole, Name "hole_length"},
  corner = {Min(hole, hole_length) / 2, Name "corner"},
  elliptical = {0, Name "elliptical", Choices{0, 1}}
];
Include "common/precision.geo";
Include "common/hole.geo";

cx = 0;
cy = 0;
from = 9;
to = 11;
Include "common/hole-outline.geo";

// The inner square is what the pictures show. The outer one is so large that it changes the peak by about 1e-6.
reaches[] = {2.5 * Max(hole, hole_length), 1000 * Max(hole, hole_length)};
For i In {0 : 1}
  n = 100 + 10 * i;
  Point(n) = {reaches[i], 0, 0};
  Point(n + 1) = {reaches[i], -reaches[i], 0};
  Point(n + 2) = {0, -reaches[i], 0};
  Line(n) = {n, n + 1};
  Line(n + 1) = {n + 1, n + 2};
  Line(n + 2) = {i ? 100 : last, n};
  Line(n + 3) = {n + 2, i ? 102 : first};
EndFor
Curve Loop(1) = {drawn[], 102, 100, 101, 103};
Curve Loop(2) = {112, 110, 111, 113, -101, -100};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Surface("body") = {1, 2};
Physical Curve("notch") = {drawn[]};
Physical Curve("symmetry") = {102, 103, 112, 113};
Physical Curve("load") = {110, 111};

at_sides = hole;
at_tips = hole_length;
tip_share = 0.16;
tip_growth = 0.7;
Include "common/hole-grading.geo";
