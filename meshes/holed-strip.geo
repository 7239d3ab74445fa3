// A strip with a hole, or with a row of them along it: a quarter of it, or a half if they are off its centre.
// x runs across the strip and y along it, from the middle of the row.
DefineConstant[
  width = {20, Name "width"},
  hole = {10, Name "hole"},
  hole_length = {hole, Name "hole_length"},
  corner = {Min(hole, hole_length) / 2, Name "corner"},
  elliptical = {0, Name "elliptical", Choices{0, 1}},
  offset = {0, Name "offset"},
  count = {1, Name "count"},
  pitch = {0, Name "pitch"}
];
Include "common/precision.geo";
Include "common/hole.geo";

length = (count - 1) * pitch / 2 + along + 2.5 * width - Min(across, along);
back = offset ? -width / 2 : 0;
Point(1) = {width / 2, 0, 0};
Point(2) = {width / 2, length, 0};
Point(3) = {back, length, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};

// From the far end down the strip's back, and on along y = 0, round every hole that these cut.
reached = 3;
notch[] = {};
cut[] = {};
backs[] = {};
floors[] = {};
loops[] = {};
cx = offset;
For i In {1 : Ceil(count / 2)}
  cy = ((count + 1) / 2 - i) * pitch;
  from = cy && !offset ? 9 : 0;
  to = offset ? (cy ? 11 : 5) : (cy ? 14 : 2);
  Include "common/hole-outline.geo";
  notch[] += {drawn[]};
  If (offset && cy)
    Curve Loop(10 + i) = {drawn[]};
    loops[] += 10 + i;
  Else
    cut[] += {drawn[]};
    If (!offset)
      backs[] += newc;
      Line(newc) = {reached, last};
      reached = first;
    EndIf
  EndIf
EndFor
If (offset || cy)
  foot = newp;
  Point(foot) = {back, 0, 0};
  backs[] += newc;
  Line(newc) = {reached, foot};
  reached = foot;
EndIf
If (offset && !cy)
  floors[] += newc;
  Line(newc) = {reached, last};
  reached = first;
EndIf
floors[] += newc;
Line(newc) = {reached, 1};
Curve Loop(1) = {1, 2, backs[], floors[], -cut[]};
Plane Surface(1) = {1, loops[]};

Physical Surface("body") = {1};
Physical Curve("notch") = {notch[]};
Physical Curve("symmetry") = {floors[]};
If (!offset)
  Physical Curve("symmetry") += {backs[]};
EndIf
Physical Curve("load") = {2};

at_sides = (width / 2 - Fabs(offset) - across) / 2;
at_tips = count > 1 ? Max(pitch - hole_length, 0.05 * corner) : width;
tip_share = 0.45;
tip_growth = 1.2;
Include "common/hole-grading.geo";
