// Draws surface 1 out through the `levels` of z. Its sides start at swept[2], in the order of its loop.
depth = levels[#levels[] - 1] - levels[0];
For i In {0 : #levels[] - 2}
  ones[i] = 1;
  shares[i] = (levels[i + 1] - levels[0]) / depth;
EndFor
swept[] = Extrude {0, 0, depth} { Surface{1}; Layers{{ones[]}, {shares[]}}; };
Physical Volume("body") = {swept[1]};
Physical Surface("notch") = {swept[{2 : count + 1}]};
Physical Surface("symmetry") = {swept[{count + 2, last}]};
If (levels[0] == 0)
  Physical Surface("symmetry") += {1};
EndIf
