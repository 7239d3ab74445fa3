// A round bar with a hyperbolic groove: half of the meridian section.
// x is the radius, y the axis, and the root lies at y = 0.
DefineConstant[
  diameter = {20, Name "diameter"},
  depth = {5, Name "depth"},
  radius = {0.5, Name "radius"}
];
Include "common/precision.geo";

outer = diameter / 2;
root = outer - depth;

// The groove is x = root cosh u, y = minor sinh u. gmsh has no hyperbola, so each piece is its
// Taylor polynomial as a Bezier curve, which is right to 1e-11.
minor = Sqrt(root * radius);
last = Log((outer + Sqrt(depth * (outer + root))) / root);
pieces = Ceil(last / 0.8);
step = last / pieces;
degree = 12;
For piece In {0 : pieces - 1}
  even[] = {Cosh(piece * step), Sinh(piece * step)};
  For i In {0 : degree - 1}
    x = 0; y = 0; term = 1;
    For k In {0 : i}
      x += term * even[k % 2];
      y += term * even[1 - k % 2];
      term *= (i - k) / (degree - k) * step / (k + 1);
    EndFor
    Point(100 + piece * degree + i) = {root * x, minor * y, 0};
  EndFor
EndFor
mouth = minor * Sinh(last);
corner = 100 + pieces * degree;
Point(corner) = {outer, mouth, 0};
For piece In {0 : pieces - 1}
  Bezier(10 + piece) = {100 + piece * degree : 100 + (piece + 1) * degree};
EndFor

length = mouth + 2 * diameter;
Point(1) = {0, 0, 0};
Point(2) = {outer, length, 0};
Point(3) = {0, length, 0};
Line(1) = {1, 100};
Line(2) = {corner, 2};
Line(3) = {2, 3};
Line(4) = {3, 1};
Curve Loop(1) = {1, 10 : 9 + pieces, 2, 3, 4};
Plane Surface(1) = {1};

Physical Surface("body") = {1};
Physical Curve("notch") = {10 : 9 + pieces};
Physical Curve("symmetry") = {1};
Physical Curve("load") = {3};
Physical Curve("axis") = {4};

// Elements grow from the root and from the corner.
reach = Hypot(depth, mouth);
seeds[] = {100, corner};
sizes[] = {Min(Min(0.08 * radius, 0.2 * reach), root), (0.05 + 0.25 * Atan2(depth, mouth)) * Min(reach, outer)};
relief = 2;
growth[] = {0.8, 1.5};
limits[] = {};
Include "common/grading.geo";
