// An endless row of holes along x: from the middle of one hole to halfway to the next. The load is across the row.
DefineConstant[hole = 0.5, pitch = 1];
Point(1) = {0, 0, 0};
Point(2) = {hole / 2, 0, 0};
Point(3) = {pitch / 2, 0, 0};
Point(4) = {pitch / 2, 3 * pitch, 0};
Point(5) = {0, 3 * pitch, 0};
Point(6) = {0, hole / 2, 0};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};
Physical Curve("symmetry") = {1, 4};
Physical Curve("support") = {2};
Physical Curve("load") = {3};
