"""Reads a result with VTK, meshio and Gmsh. It is the 2 × 1 block, with u = x/3 − yz and flux = (z, x, −y)."""
import sys

import gmsh
import meshio
import numpy as np
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

stem, node_count, cell_count, name = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]


def check_fields(points, u, flux):
    x, y, z = points.T
    assert len(np.unique(points, axis=0)) == node_count
    assert np.array_equal(u.ravel(), x / 3 - y * z)
    assert flux is None or np.array_equal(flux, np.stack([z, x, -y], axis=1))


def check_cells(points, cells, regions):
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    sizes = np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))) / (2 if cells.shape[1] == 3 else 6)
    assert len(cells) == cell_count and abs(sizes.sum() - 2) < 1e-9
    assert np.array_equal(regions.ravel(), 1 + (points[cells, 0].mean(axis=1) > 1))


for extension, reader in {"vtu": vtkIOXML.vtkXMLUnstructuredGridReader(), "vtk": vtkIOLegacy.vtkUnstructuredGridReader(),
                          "pvtu": vtkIOXML.vtkXMLPUnstructuredGridReader()}.items():
    reader.SetFileName(f"{stem}.{extension}")
    reader.Update()
    grid = reader.GetOutput()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    check_fields(points, *(vtk_to_numpy(grid.GetPointData().GetArray(field)) for field in ("u", "flux")))
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(cell_count, -1)
    check_cells(points, cells, vtk_to_numpy(grid.GetCellData().GetArray("region")))
    arrays = [grid.GetFieldData().GetArrayName(index) for index in range(grid.GetFieldData().GetNumberOfArrays())]
    assert extension == "pvtu" or f"boundary 1: {name}" in arrays, arrays

for extension, kind, regions in (("vtu", "vtu", "region"), ("vtk", "vtk", "region"), ("msh", "gmsh", "gmsh:physical")):
    mesh = meshio.read(f"{stem}.{extension}", kind)
    check_fields(mesh.points, mesh.point_data["u"], mesh.point_data["flux"])
    check_cells(mesh.points, mesh.cells[-1].data, mesh.cell_data[regions][-1])

table = np.genfromtxt(f"{stem}.csv", delimiter=",", names=True)
assert table.dtype.names == ("x", "y", "z", "u")
check_fields(np.stack([table[axis] for axis in "xyz"], axis=1), table["u"], None)

gmsh.initialize()
gmsh.open(f"{stem}.msh")
assert name in [gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()]
assert len(gmsh.model.mesh.getElements(gmsh.model.getDimension())[1][0]) == cell_count
(_, tags, u, _, _), (_, _, flux, _, _) = (gmsh.view.getModelData(view, 0) for view in gmsh.view.getTags())
check_fields(np.array([gmsh.model.mesh.getNode(tag)[0] for tag in tags]), np.array(u), np.array(flux))
