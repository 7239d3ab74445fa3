// A pin-loaded lug: half of it. The hole's centre is the origin, and the pin pulls along y.
// `edges` lists the angles from y, in radians, at which the contact ends; `edge_size` is the element size there.
DefineConstant[
  width = {20, Name "width"},
  hole = {10, Name "hole"},
  height = {10, Name "height"},
  square = {0, Name "square", Choices{0, 1}},
  edge_size = 0
];
Include "common/precision.geo";

radius = hole / 2;
half = width / 2;
Point(1) = {0, 0, 0};
Point(2) = {0, radius, 0};
Point(3) = {radius, 0, 0};
Point(4) = {0, -radius, 0};
Point(5) = {0, -3 * width, 0};
Point(6) = {half, -3 * width, 0};
Point(7) = {half, square ? height : height - half, 0};
Point(8) = {0, height, 0};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Line(5) = {6, 7};
If (square)
  Line(6) = {7, 8};
Else
  Point(9) = {0, height - half, 0};
  Circle(6) = {7, 9, 8};
EndIf
Line(7) = {8, 2};
Curve Loop(1) = {1 : 7};
Plane Surface(1) = {1};

Physical Surface("body") = {1};
Physical Curve("notch") = {1, 2};
Physical Curve("symmetry") = {3, 7};
Physical Curve("support") = {4};

// The thinner the ligament, the shorter the waves of pressure that feel its far side.
finest = 0.3 * radius * Min(Log(Min(height, half) / radius), 0.7);
size = Sprintf("%.6g + 0.5 * abs(sqrt(x^2 + y^2) - %.6g)", finest, radius);
If (edge_size > 0)
  For i In {0 : #edges[] - 1}
    from_edge = Sprintf("sqrt((x - %.12g)^2 + (y - (%.12g))^2)", radius * Sin(edges[i]), radius * Cos(edges[i]));
    size = StrCat("min(", size, Sprintf(", %.6g + 0.4 * ", edge_size), from_edge, ")");
  EndFor
EndIf
Field[1] = MathEval;
Field[1].F = Str(size);
Include "common/background.geo";
