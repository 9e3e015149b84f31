"""Saves a .vtu file again in each encoding of VTK and meshio, with arrays that a mesh reader must pass over."""
import itertools
import sys

import meshio
from vtkmodules import vtkCommonCore, vtkIOLegacy, vtkIOXML

source, folder = sys.argv[1:]
reader = vtkIOXML.vtkXMLUnstructuredGridReader()
reader.SetFileName(source)
reader.Update()
grid = reader.GetOutput()


def array(kind, name, values, components=1):
    made = getattr(vtkCommonCore, f"vtk{kind}Array")()
    made.SetName(name)
    made.SetNumberOfComponents(components)
    for value in values:
        made.InsertNextValue(value)
    return made


cells, nodes = range(grid.GetNumberOfCells()), range(grid.GetNumberOfPoints())
vectors = array("Float", "velocity", [1, 2, float("nan")] * len(nodes), 3)
vectors.SetComponentName(1, "only this one is named")
grid.GetPointData().SetVectors(vectors)
grid.GetPointData().SetScalars(array("UnsignedChar", "colour", [10, 13, 32] * len(nodes), 3))
grid.GetPointData().AddArray(array("Bit", "bits", [node % 2 for node in nodes]))
grid.GetCellData().AddArray(array("String", "a label", ["x y" * (cell % 40) for cell in cells]))
grid.GetCellData().SetGlobalIds(array("IdType", "ids", cells))
grid.GetFieldData().AddArray(array("Double", "TimeValue", [1.0]))


def write(writer, name):
    writer.SetInputData(grid)
    writer.SetFileName(f"{folder}/{name}")
    assert writer.Write()


for version, encoding in itertools.product((42, 51), (1, 2)):
    legacy = vtkIOLegacy.vtkUnstructuredGridWriter()
    legacy.SetFileVersion(version)
    legacy.SetFileType(encoding)
    write(legacy, f"{version}-{encoding}.vtk")

# The modes are text, base64, appended base64 and appended bytes.
for mode, compressor, header in itertools.product(range(4), (0, 1), (32, 64)):
    xml = vtkIOXML.vtkXMLUnstructuredGridWriter()
    xml.SetDataMode(min(mode, 2))
    xml.SetEncodeAppendedData(mode == 2)
    xml.SetCompressorType(compressor)
    xml.SetHeaderType(header)
    xml.SetByteOrder(header == 32)
    xml.SetBlockSize(4 * len(cells))
    write(xml, f"{mode}-{compressor}-{header}.vtu")

mesh = meshio.read(source)
for name, options in {"text.vtu": dict(binary=False), "plain.vtu": dict(compression=None), "zlib.vtu": {},
                      "text.vtk": dict(binary=False), "binary.vtk": {}, "medit.mesh": {}}.items():
    mesh.write(f"{folder}/meshio-{name}", **options)
