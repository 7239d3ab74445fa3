// Elements grow from the holes' ends, which are at most `at_sides` and `at_tips`, and from where the curvature jumps.
side_radius = elliptical ? Min(along^2 / across, along) : (side ? along : corner);
tip_radius = elliptical ? Min(across^2 / along, across) : (end ? across : corner);
Field[10] = Distance;
Field[10].PointsList = {sides[]};
Field[20] = MathEval;
Field[20].F = Sprintf("%.6g + 0.7 * F10", Min((side ? 1 : 0.16) * side_radius, at_sides));
Field[11] = Distance;
Field[11].PointsList = {tips[]};
Field[21] = MathEval;
Field[21].F = Sprintf("%.6g + %g * F11", Min((end ? 1 : tip_share) * tip_radius, at_tips), tip_growth);
fields[] = {20, 21};
If (#joints[])
  Field[12] = Distance;
  Field[12].PointsList = {joints[]};
  Field[22] = MathEval;
  Field[22].F = Sprintf("%.6g + 0.8 * F12", 0.06 * corner);
  fields[] += 22;
EndIf
Field[1] = Min;
Field[1].FieldsList = {fields[]};
Include "background.geo";
