// A flat bar that steps down on both sides through fillets: half of it.
// x runs across the bar and y along it; the fillet leaves the narrow part at y = 0.
DefineConstant[
  width = {30, Name "width"},
  small_width = {20, Name "small_width"},
  radius = {2, Name "radius"}
];
Include "common/precision.geo";

outer = width / 2;
inner = small_width / 2;
core = 0;
reach = 2.5;
Include "common/shoulder.geo";
Physical Curve("symmetry") = {centre[]};

limits[] = {};
Include "common/grading.geo";
