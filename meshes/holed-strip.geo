// A strip with a central hole: a quarter of it.
// x runs across the strip and y along it, from the hole's centre.
DefineConstant[
  width = {20, Name "width"},
  hole = {10, Name "hole"}
];
Include "common/precision.geo";

length = 2.5 * width;

Point(1) = {0, 0, 0};
Point(2) = {hole / 2, 0, 0};
Point(3) = {width / 2, 0, 0};
Point(4) = {width / 2, length, 0};
Point(5) = {0, length, 0};
Point(6) = {0, hole / 2, 0};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};

Physical Surface("body") = {1};
Physical Curve("notch") = {5};
Physical Curve("symmetry") = {1, 4};
Physical Curve("load") = {3};

// Elements grow from the two ends of the hole's quarter.
seeds[] = {2, 6};
sizes[] = {Min(0.08 * hole, (width - hole) / 4), 0.15 * hole};
relief = 1.5;
growth[] = {0.7, 1.2};
limits[] = {};
Include "common/grading.geo";
