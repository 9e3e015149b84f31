// A unit cube of about 55,000 nodes.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Volume("solid") = {1};
Physical Surface("skin") = {1:6};
Mesh.MeshSizeMin = 0.0242;
Mesh.MeshSizeMax = 0.0242;
