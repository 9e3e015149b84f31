// The section of a coaxial line whose core is 1.5 mm off centre, in millimetres.
//     gmsh -2 coaxial-line.geo
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 4};
Circle(2) = {1.5, 0, 0, 1};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {1, 2};
Physical Surface("polyethylene") = {1};
Physical Curve("shield") = {1};
Physical Curve("core") = {2};
Mesh.MeshSizeFromCurvature = 80;
