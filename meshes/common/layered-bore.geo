// Half a circle of `radius` about the z axis, as arcs[] of one element each, from the point 100 on y through the `angles`.
If (!Exists(angles))
  angles[] = {0 : Pi + 1e-9 : Pi / 12};
  levels[] = {0, 2, 3.2, 4};
EndIf
count = #angles[] - 1;
For i In {0 : count}
  Point(100 + i) = {i % count ? radius * Sin(angles[i]) : 0, radius * Cos(angles[i]), levels[0]};
EndFor
Point(99) = {0, 0, levels[0]};
For i In {0 : count - 1}
  Circle(100 + i) = {100 + i, 99, 101 + i};
EndFor
arcs[] = {100 : 99 + count};
Transfinite Curve{arcs[]} = 2;

// Elements grow from the circle, whose own are kept.
Field[2] = Distance;
Field[2].PointsList = {100 : 100 + count};
Field[1] = MathEval;
Field[1].F = Sprintf("%.6g + 0.7 * F2", 1.6 * Pi * radius / count);
Include "background.geo";
