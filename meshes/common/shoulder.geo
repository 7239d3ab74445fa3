// Half of a part that steps down from `outer` to `inner` through a fillet of `radius`, which leaves the narrow side at y = 0.
// Its far side is x = `core`, the curves centre[], and it runs on for `reach` times each size.
step = outer - inner;

// A face this narrow lies in the unstressed corner: the fillet runs on in its place.
face = step - radius;
has_face = face > 1e-5 * radius;
turn = has_face ? Pi / 2 : 2 * Asin(Sqrt(step / (2 * radius)));
arc = radius * turn;
mouth = radius * Sin(turn);

Point(1) = {core, -2 * reach * inner, 0};
Point(2) = {inner, -2 * reach * inner, 0};
Point(3) = {inner, 0, 0};
Point(4) = {inner + radius, 0, 0};
Point(5) = {outer, mouth, 0};
Point(6) = {outer, mouth + 2 * reach * outer, 0};
Point(7) = {core, mouth + 2 * reach * outer, 0};
Point(8) = {core, 0, 0};
If (has_face)
  Point(9) = {inner + radius, radius, 0};
  Circle(7) = {3, 4, 9};
  Line(8) = {9, 5};
  notch[] = {7, 8};
Else
  Circle(7) = {3, 4, 5};
  notch[] = {7};
EndIf
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {5, 6};
Line(4) = {6, 7};
Line(5) = {7, 8};
Line(6) = {8, 1};
Curve Loop(1) = {1, 2, notch[], 3, 4, 5, 6};
Plane Surface(1) = {1};
centre[] = {5, 6};

Physical Surface("body") = {1};
Physical Curve("notch") = {notch[]};
Physical Curve("support") = {1};
Physical Curve("load") = {4};

// Elements grow from the corner and from the fillet's ends; the peak is close to its start.
seeds[] = {3, 5};
sizes[] = {Min(0.03 * Min(arc, inner), 0.3 * (inner - core)), (0.05 + 0.15 * turn) * Min(arc + Max(face, 0), outer - core)};
If (has_face)
  seeds[] += 9;
  sizes[] += Min(0.3 * radius, 3 * face);
EndIf
relief = 1.5;
growth[] = {0.7, 1.2};
