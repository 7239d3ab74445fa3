// A tube or shaft with a cross hole: a quarter of it, or an eighth if the hole goes through.
// y is the axis, the hole is drilled along x, and its width lies along z.
SetFactory("OpenCASCADE");
DefineConstant[
  diameter = {104, Name "diameter"},
  bore = {100, Name "bore"},
  hole = {17.6, Name "hole"},
  hole_length = {17.6, Name "hole_length"},
  corner = {8.8, Name "corner"},
  through = {0, Name "through", Choices{0, 1}},
  elliptical = {0, Name "elliptical", Choices{0, 1}},
  load = {1, Name "load", Choices{0 = "tension", 1 = "bending", 2 = "torsion"}},
  lean = 0  // set by the solver, for a first mesh at a loose tolerance
];
outer = diameter / 2;
inner = bore / 2;
// A bore that just touches the line where a corner starts would leave a cusp, so it passes a hair outside.
If (!elliptical && bore > 0 && Fabs(inner - (hole / 2 - corner)) < 1e-4 * inner)
  inner *= 1 + 2e-4;
EndIf
wall = outer - inner;
across = hole / 2;
along = hole_length / 2;
// Straight elements any longer would cut through a thin, curved wall.
coarsest = Min(1.25 * Sqrt(outer * wall), outer);
near = along + Max(across, coarsest);
// A lean mesh has rows of long facets down the hole. A bent shaft with a medium, round hole needs 40% fewer cells.
plain = bore == 0 && !elliptical && Max(across, along) - corner < 1e-4 * corner;
rows = lean && plain && load == 1 && hole > 0.17 * diameter && hole < 0.51 * diameter;
If (rows)
  coarsest = 1.3 * outer;
  near = along + coarsest;
EndIf

// The section, drawn out to a little past the hole.
Point(1) = {0, 0, 0};
quarters = through ? 1 : 2;
For i In {0 : quarters}
  Point(10 + i) = {outer * (1 - i), 0, outer * (i == 1)};
  If (bore > 0)
    Point(20 + i) = {inner * (1 - i), 0, inner * (i == 1)};
  EndIf
EndFor
For i In {0 : quarters - 1}
  Circle(10 + i) = {10 + i, 1, 11 + i};
  If (bore > 0)
    Circle(20 + i) = {20 + quarters - i, 1, 19 + quarters - i};
  EndIf
EndFor
Line(1) = {bore > 0 ? 20 : 1, 10};
Line(2) = {10 + quarters, bore > 0 ? 20 + quarters : 1};
section[] = {1, 10 : 9 + quarters, 2};
If (bore > 0)
  section[] += {20 : 19 + quarters};
EndIf
Curve Loop(1) = {section[]};
Plane Surface(1) = {1};
blank[] = Extrude {0, near, 0} { Surface{1}; };

// A quarter of the hole's outline. The corner's centre is (side, end); a flat too short to matter is left out.
side = elliptical || along - corner < 1e-4 * corner ? 0 : along - corner;
end = elliptical || across - corner < 1e-4 * corner ? 0 : across - corner;
If (!elliptical)
  along = side + corner;
  across = end + corner;
EndIf
Point(101) = {0, -along, -across};
Point(102) = {0, -along, across};
Point(103) = {0, side, across};
Point(104) = {0, side, end};
Point(105) = {0, along, end};
Point(106) = {0, along, -across};
Line(101) = {101, 102};
Line(102) = {102, 103};
If (elliptical)
  Ellipse(103) = {103, 104, across > along ? 103 : 105, 105};
Else
  Circle(103) = {103, 104, 105};
EndIf
Line(104) = {105, 106};
Line(105) = {106, 101};
Curve Loop(101) = {101 : 105};
Plane Surface(101) = {101};
drill[] = Extrude {diameter, 0, 0} { Surface{101}; };
BooleanDifference{ Volume{blank[1]}; Delete; }{ Volume{drill[1]}; Delete; }

// The rest is layers that double in length, until the ovalisation of a thin wall has died away.
e = 1e-3 * Min(Min(across, along), wall);
reach = 3 * outer * Sqrt(outer / wall);
layers = Ceil(Log(1 + reach / Max(coarsest, 3.01 * wall)) / Log(2));
For i In {0 : layers - 1}
  ones[i] = 1;
  heights[i] = (2^(i + 1) - 1) / (2^layers - 1);
EndFor
cut[] = Surface In BoundingBox{-diameter, near - e, -e, diameter, near + e, diameter};
far[] = Extrude {0, reach, 0} { Surface{cut[]}; Layers{{ones[]}, {heights[]}}; };
length = near + reach + e;

planes[] = Surface In BoundingBox{-diameter, -e, -e, diameter, e, diameter};
planes[] += Surface In BoundingBox{-diameter, -e, -e, diameter, length, e};
planes[] += Surface In BoundingBox{-e, -e, -e, e, length, diameter};
// A very short flat of the hole fits in those boxes too.
planes[] -= Surface In BoundingBox{-diameter, -e, across - e, diameter, 2 * e, across + e};
planes[] -= Surface In BoundingBox{-diameter, along - e, -e, diameter, along + e, 2 * e};
notch[] = Surface In BoundingBox{-diameter, -diameter, -diameter, diameter, (along + near) / 2, diameter};
notch[] -= {planes[]};
Physical Volume("body") = {Volume{:}};
Physical Surface("notch") = {notch[]};
Physical Surface("symmetry") = {planes[]};
Physical Surface("load") = {far[0]};
If (bore > 0)
  // A pressure acts on the hole, and on every face whose corners all lie on the bore.
  Physical Surface("bore") = {notch[]};
  faces[] = Surface{:};
  For i In {0 : #faces[] - 1}
    corners[] = PointsOf{Surface{faces[i]};};
    farthest = 0;
    For k In {0 : #corners[] - 1}
      p[] = Point{corners[k]};
      farthest = Max(farthest, Hypot(p[0], p[2]));
    EndFor
    If (farthest < inner + wall / 100)
      Physical Surface("bore") += {faces[i]};
    EndIf
  EndFor
EndIf

// Elements grow from the line along the hole where this load puts the peak.
If (elliptical)
  bearing = load == 2 ? Atan2(along, across) : 0;
  peak[] = {along * Sin(bearing), across * Cos(bearing)};
  // The radius of curvature there.
  local = Hypot(along * Cos(bearing), across * Sin(bearing))^3 / (along * across);
  local = Min(local, 2 * Min(along, across));
  off = Sprintf("%.6g * abs(sqrt((y / %.6g)^2 + (z / %.6g)^2) - 1)", Min(across, along), along, across);
Else
  bearing = load == 2 ? Pi / 4 : side > 0 ? Pi / 12 : 0;
  peak[] = {side + corner * Sin(bearing), end + corner * Cos(bearing)};
  local = corner;
  off = Sprintf("abs(sqrt((y - %.6g)^2 + (z - %.6g)^2) - %.6g)", side, end, corner);
EndIf
// The size on that line over the local radius; its growth from the hole, from the line and with the depth; the depth
// at which that starts; and the most that it adds. These were tuned for speed on a hundred random tubes.
If (rows)
  rule[] = {0.09, 0.58, 0.38, 0.4, 0.16, 5};
  Mesh.SmoothRatio = 6;
ElseIf (load == 1 && bearing == 0)
  // The peak is on a plane of symmetry, and just below a surface.
  rule[] = {wall > across ? 0.08 : 0.12, 0.4, 0.6, Min(0.55, 2.75 * local / outer), 0.4, 5};
  Mesh.SmoothRatio = wall > across ? 3 : 1.8;
ElseIf (load > 0)
  rule[] = {0.09, 0.35, 0.39, 0.15, 0.8, 0.3};
Else
  // In tension the stress stays close to its peak all through the wall.
  rule[] = {0.115, 0.3, 0.41, 0.05, 1.3, 0.12};
EndIf
finest = rule[0] * Min(local, 1.5 * (outer - across));
size = StrCat(Sprintf("%g * ", rule[1]), off);
size = StrCat(size, Sprintf(" + %g * sqrt((y - %.6g)^2 + (z - %.6g)^2)", rule[2], peak[0], peak[1]));
// Where the wall is thinner still, its two surfaces set the size.
size = StrCat(size, Sprintf(" + %.6g + 5 * max(0, -x)", Min(finest, wall)));
depth = Sprintf("min(%.6g - sqrt(x^2 + z^2), abs(sqrt(x^2 + z^2) - (%.6g)))", outer, bore > 0 ? inner : -outer);
size = StrCat(size, Sprintf(" + min(%.6g, %g * max(0, ", rule[5] * local, rule[3]), depth);
size = StrCat(size, Sprintf(" - %.6g))", rule[4] * local));
If (load > 0)
  // Bending and torsion spare the core.
  core = Max(0.85 * outer, inner);
  size = StrCat(size, Sprintf(" + %g * max(0, %.6g - sqrt(x^2 + z^2))", load == 1 ? 0.5 : 0.35, core));
EndIf
Field[1] = MathEval;
Field[1].F = Str(size);
Include "common/background.geo";
Mesh.MeshSizeMax = coarsest;
// In torsion the stress changes sign round the hole, right down to its middle.
Mesh.MeshSizeFromCurvature = load == 2 ? 11 : 7;
Mesh.Algorithm = 1;
Mesh.OptimizeThreshold = 0.45;

If (rows)
  Mesh.MeshSizeFromCurvature = 0;
  Mesh.OptimizeThreshold = 0.35;
  deep = Sqrt(outer^2 - across^2);
  count = Round(Log(1 + 1.5 * deep / (0.12 * across)) / Log(2.5));
  rim[] = Abs(Boundary{Surface{notch[0]};});
  For i In {0 : 3}
    ends[] = Abs(Boundary{Curve{rim[i]};});
    p[] = Point{ends[0]};
    q[] = Point{ends[1]};
    If (Fabs(p[0] - q[0]) > deep / 2)
      // Down the hole, at the ratio that gives the top row this height.
      top = (p[1] < e ? 0.12 : 0.36) * across;
      ratio = 2;
      For pass In {1 : 12}
        ratio = Max(1.001, (1 + deep / top * (ratio - 1))^(1 / count));
      EndFor
      Transfinite Curve{rim[i]} = count + 1 Using Progression p[0] > q[0] ? ratio : 1 / ratio;
    Else
      // Round the hole, crowding towards the peak at the mouth.
      ratio = p[0] > e ? 2.25 : 1;
      Transfinite Curve{rim[i]} = 5 Using Progression p[1] < q[1] ? ratio : 1 / ratio;
    EndIf
  EndFor
  Transfinite Surface{notch[0]} Right;
EndIf
