// A channel of 60 by 30 by 1.5 mm, 400 long, one cell thick.
SetFactory("OpenCASCADE");
Box(1) = {0, -30, 0, 30, 60, 400};
Box(2) = {1.5, -28.5, -1, 40, 57, 402};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Physical Volume("steel") = {3};
DefineConstant[h = 15];
Mesh.MeshSizeMax = h;
