// The example's bracket, in finer cells with flat sides.
h = 5;
Include "../../../examples/bracket/bracket.geo";
Mesh.ElementOrder = 1;
