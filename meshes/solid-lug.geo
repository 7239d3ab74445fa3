// A lug in three dimensions: the half at x > 0, in layers along z. A first level of 0 is a plane of symmetry.
DefineConstant[
  width = {20, Name "width"},
  hole = {10, Name "hole"},
  height = {10, Name "height"},
  square = {0, Name "square", Choices{0, 1}},
  taper = {0, Name "taper"}
];
radius = hole / 2;
Include "common/layered-bore.geo";
level = levels[0];
Include "common/lug-outline.geo";
Point(5) = {0, -base, level};
Line(3) = {100 + count, 5};
Line(4) = {5, 6};
Line(7) = {8, 100};
Curve Loop(1) = {arcs[], 3, 4, flank[], 7};
Plane Surface(1) = {1};
last = count + 6;
Include "common/sweep.geo";
Physical Surface("support") = {swept[count + 3]};
