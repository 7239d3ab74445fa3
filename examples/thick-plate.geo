// NAFEMS LE10: a quarter of a thick elliptic plate. Its rim is two faces, which meet on the mid-plane.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, -300, 3250, 2750};
Disk(2) = {0, 0, -300, 2000, 1000};
Rectangle(3) = {0, 0, -300, 4000, 4000};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
BooleanIntersection(5) = { Surface{4}; Delete; }{ Surface{3}; Delete; };
lower[] = Extrude {0, 0, 300} { Surface{5}; };
upper[] = Extrude {0, 0, 300} { Surface{lower[0]}; };
