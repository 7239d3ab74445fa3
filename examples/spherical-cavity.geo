// A spherical cavity of radius 1 in a large bar: a quarter of the meridian section. Solve it as axisymmetric.
DefineConstant[far = 100];
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {far, 0, 0};
Point(4) = {far, far, 0};
Point(5) = {0, far, 0};
Point(6) = {0, 1, 0};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};
Physical Curve("symmetry") = {1};
Physical Curve("load") = {3};
Physical Curve("axis") = {4};
