// The outside of half a lug: the curves flank[] run from its base at point 6 to its crown at point 8, at z = `level`.
radius = hole / 2;
half = width / 2;
slope = taper * Pi / 360;
centre = height - half;
tangent = square ? height : centre + half * Sin(slope);
base = 3 * width;
Point(1) = {0, 0, level};
Point(6) = {half * Cos(slope) + (tangent + base) * Tan(slope), -base, level};
Point(7) = {half * Cos(slope), tangent, level};
Point(8) = {0, height, level};
Line(5) = {6, 7};
If (square)
  Line(6) = {7, 8};
Else
  Point(9) = {0, centre, level};
  Circle(6) = {7, 9, 8};
EndIf
flank[] = {5, 6};
