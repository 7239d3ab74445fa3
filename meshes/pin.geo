// A pin: the half at x > 0, in layers along z from its plane of symmetry.
DefineConstant[hole = {10, Name "hole"}];
radius = hole / 2;
Include "common/layered-bore.geo";
Line(1) = {100 + count, 100};
Curve Loop(1) = {arcs[], 1};
Plane Surface(1) = {1};
last = count + 2;
Include "common/sweep.geo";
