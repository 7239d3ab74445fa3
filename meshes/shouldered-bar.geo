// A stepped round bar with a shoulder fillet: its meridian section.
// x is the radius, y the axis, and the fillet leaves the small diameter at y = 0.
DefineConstant[
  diameter = {30, Name "diameter"},
  small_diameter = {20, Name "small_diameter"},
  radius = {2, Name "radius"},
  bore = {0, Name "bore"}
];
Include "common/precision.geo";

outer = diameter / 2;
inner = small_diameter / 2;
core = bore / 2;
reach = 2;
Include "common/shoulder.geo";

limits[] = {};
If (bore == 0)
  Physical Curve("axis") = {centre[]};
Else
  Physical Curve("bore") = {centre[]};
  // A narrow bore concentrates the hoop stress under the fillet.
  Field[19] = MathEval;
  Field[19].F = Sprintf("%.6g + 0.7 * (x - %.6g) + 0.2 * abs(y)", 2 * bore + 0.01 * inner, core);
  limits[] = {19};
EndIf
Include "common/grading.geo";
