// A shaft with an end-milled keyseat at x > 0: a quarter of it. y is the axis, and the keyseat's width lies along z.
SetFactory("OpenCASCADE");
DefineConstant[
  diameter = {40, Name "diameter"},
  key_width = {12, Name "key_width"},
  key_depth = {5, Name "key_depth"},
  key_length = {30, Name "key_length"},
  radius = {0.4, Name "radius"},
  refinements = 0
];
outer = diameter / 2;
floor = outer - key_depth;
half = key_width / 2;
straight = key_length - key_width > 1e-3 * key_width ? (key_length - key_width) / 2 : 0;
length = straight + half + 1.5 * diameter;
wall = Sqrt(outer^2 - half^2) - floor;

// The stress is steep across the fillet and gentle along it, so a collar round it is swept in long elements.
collar = Min(Min(0.3 * half, 0.5 * (half - radius)), Min(0.3 * (wall - radius), 0.3 * (outer - half)));
finer = 0.75^refinements;
Point(1) = {floor, 0, half - radius, 0.25 * finer * radius};
Point(2) = {floor + radius, 0, half - radius};
Point(3) = {floor + radius, 0, half, 0.25 * finer * radius};
Point(4) = {floor + radius + collar, 0, half};
Point(5) = {floor + radius + collar, 0, half + collar};
Point(6) = {floor - collar, 0, half + collar};
Point(7) = {floor - collar, 0, half - radius - collar};
Point(8) = {floor, 0, half - radius - collar};
Circle(1) = {1, 2, 3};
Delete { Point{2}; }
For i In {3 : 7}
  Line(i) = {i, i + 1};
EndFor
Line(8) = {8, 1};
Curve Loop(1) = {1, 3 : 8};
Plane Surface(1) = {1};

collars[] = {};
section = 1;
If (straight)
  // Layers shorten towards the round end.
  layers = Ceil(Log(1 + 0.5 * straight / (0.3 * half * finer)) / Log(1.5));
  For i In {0 : layers - 1}
    ones[i] = 1;
    heights[i] = 1 - (1.5^(layers - 1 - i) - 1) / (1.5^layers - 1);
  EndFor
  swept[] = Extrude {0, straight, 0} { Surface{1}; Layers{{ones[]}, {heights[]}}; };
  collars[] += swept[1];
  section = swept[0];
EndIf
// A layer's arc must stay close to its chord, measured by the fillet's cells, or these are too distorted to converge.
turns = Max(6, Pi / 2 / Sqrt(0.3 * radius / half));
swept[] = Extrude {{1, 0, 0}, {0, straight, 0}, -Pi / 2} { Surface{section}; Layers{Ceil(turns / finer)}; };
collars[] += swept[1];

// The rest is the shaft without the pocket and the collar, which are swept in the same way.
xs[] = {floor, floor, floor - collar, floor - collar, floor + radius + collar, floor + radius + collar, diameter, diameter};
zs[] = {0, half - radius - collar, half - radius - collar, half + collar, half + collar, half, half, 0};
For i In {0 : 7}
  Point(1000 + i) = {xs[i], straight, zs[i]};
EndFor
For i In {0 : 7}
  Line(1000 + i) = {1000 + i, 1000 + (i + 1) % 8};
EndFor
Curve Loop(1000) = {1000 : 1007};
Plane Surface(1000) = {1000};
swept[] = Extrude {{1, 0, 0}, {0, straight, 0}, -Pi / 2} { Surface{1000}; };
tools[] = {swept[1]};
If (straight)
  swept[] = Extrude {0, -straight, 0} { Surface{1000}; };
  tools[] += swept[1];
EndIf
Cylinder(100) = {0, 0, 0, 0, length, 0, outer};
Box(101) = {-diameter, -diameter, -diameter, 2 * diameter, 3 * length, diameter};
BooleanDifference(200) = { Volume{100}; Delete; }{ Volume{101, tools[]}; Delete; };
BooleanFragments{ Volume{collars[]}; Delete; }{ Volume{200}; Delete; }

e = 1e-5 * diameter;
planes[] = Surface In BoundingBox{-diameter, -e, -e, diameter, e, diameter};
planes[] += Surface In BoundingBox{-diameter, -e, -e, diameter, 2 * length, e};
Physical Volume("body") = {Volume{:}};
Physical Surface("symmetry") = {planes[]};
Physical Surface("load") = Surface In BoundingBox{-diameter, length - e, -e, diameter, 2 * length, diameter};
// A torus's bounding box is loose, so the pocket is taken as all the skin that stops short of the far end.
far[] = Surface{:};
far[] -= Surface In BoundingBox{-diameter, -diameter, -diameter, diameter, length - outer, diameter};
pocket[] = Abs(CombinedBoundary{ Volume{:}; });
pocket[] -= {far[], planes[]};
Physical Surface("notch") = {pocket[]};
