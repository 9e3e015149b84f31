// A steel sheet, 100 by 1 by 200 mm, with cells 14 times as wide as it is thick.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 100, 1, 200};
Physical Volume("steel") = {1};
DefineConstant[h = 14];
Mesh.MeshSizeMax = h;
