// Elements grow with the distance from the points seeds[], where their sizes are sizes[].
// The first seed is where the peak lies. From the others they start `relief` times larger, and grow at their own rate.
// Any fields in limits[] bound the size too.
For i In {0 : #seeds[] - 1}
  Field[10 + i] = Distance;
  Field[10 + i].PointsList = {seeds[i]};
  Field[20 + i] = MathEval;
  Field[20 + i].F = Sprintf("%.6g + %g * F%g", sizes[i] * (i == 0 ? 1 : relief), growth[i > 0], 10 + i);
EndFor
Field[1] = Min;
Field[1].FieldsList = {limits[], 20 : 19 + #seeds[]};
Include "background.geo";
