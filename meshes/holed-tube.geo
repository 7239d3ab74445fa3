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
  elliptical = {0, Name "elliptical", Choices{0, 1}}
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

// The solver sizes the elements by the curvature, and then by the error.
Mesh.MeshSizeMax = coarsest;
