"""DOLFINx's side of the benchmark on real parts. Each line holds a folder, a degree and a solver, and gets
"seconds unknowns peak-bytes flow probes…".

Timed: creating and assembling the matrix and the load, and solving: by "mumps", "cholmod", or CG with "hypre" or
"gamg". An iteration that does not converge takes infinitely long.
Not timed: refining and building the mesh, building the function space, compiling the forms, and reading the numbers off.
"""
import json
import sys
import time
from pathlib import Path

import numpy as np
import ufl
from dolfinx import cpp, fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

from peer import load

MOST_ITERATIONS = 500


def materials(folder, part, domain):
    """The conductivities along the axes and the source, cell by cell."""
    given = np.asarray(domain.topology.original_cell_index)
    table = np.zeros((len(given), 4))
    for own in part["Materials"]:
        cells = slice(None) if own["Region"] == "all" else np.fromfile(f"{folder}/region-{own['Region']}", np.int32)
        table[cells] = own["X"], own["Y"], own["Z"], own["Source"]
    data = fem.Function(fem.VectorFunctionSpace(domain, ("DG", 0), dim=4))
    data.x.array[:] = table[given].ravel()
    return data


def walls(folder, names, domain):
    """A measure in which boundary i has the tag i, and the tags."""
    dimension = domain.topology.dim
    outer = mesh.exterior_facet_indices(domain.topology)
    corners = cpp.mesh.entities_to_geometry(domain._mesh, dimension - 1, outer, False)
    nodes = np.asarray(domain.geometry.input_global_indices)[corners]
    tag_of = {tuple(sorted(facet)): tag for tag, name in enumerate(names)
              for facet in np.fromfile(f"{folder}/boundary-{name}", np.int32).reshape(-1, dimension)}
    tags = np.array([tag_of.get(tuple(sorted(facet)), -1) for facet in nodes], np.int32)
    tagged = mesh.meshtags(domain, dimension - 1, outer[tags >= 0], tags[tags >= 0])
    return ufl.Measure("ds", domain, subdomain_data=tagged), tagged


def solver(name, tolerance, matrix):
    krylov = PETSc.KSP().create(MPI.COMM_SELF)
    krylov.setOperators(matrix)
    if name in ("mumps", "cholmod"):
        krylov.setType("preonly")
        krylov.getPC().setType("cholesky")
        krylov.getPC().setFactorSolverType(name)
    else:
        for key, value in dict(coarsen_type="HMIS", interp_type="ext+i", P_max=4, strong_threshold=0.5).items():
            PETSc.Options()[f"pc_hypre_boomeramg_{key}"] = value
        krylov.setType("cg")
        krylov.getPC().setType(name)
        krylov.setTolerances(rtol=tolerance, max_it=MOST_ITERATIONS)
    krylov.setFromOptions()
    return krylov


def fastest(left, right, u, name, tolerance, held=(), motions=None):
    """Solves for u, and gives the seconds: the lesser of two, or of a single solve if that is long."""
    native = {"cffi_extra_compile_args": ["-O3", "-march=native"]}
    left, right = (fem.form(form, jit_params=native) for form in (left, right))

    def once():
        start = time.process_time()
        matrix = petsc.assemble_matrix(left, bcs=list(held))
        matrix.assemble()
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        if motions:
            matrix.setNearNullSpace(motions)
        vector = petsc.assemble_vector(right)
        petsc.set_bc(vector, list(held))
        krylov = solver(name, tolerance, matrix)
        krylov.solve(vector, u.vector)
        seconds = time.process_time() - start if krylov.getConvergedReason() > 0 else np.inf
        for thing in (krylov, matrix, vector):
            thing.destroy()
        return seconds

    first = once()
    return min(first, once()) if first < 3 else first


def solve(folder, degree, name):
    part = json.loads(Path(folder, "part.json").read_text())
    domain, probes, cells = load(folder, part["Dimension"])
    space = fem.FunctionSpace(domain, ("Lagrange", degree))
    data = materials(folder, part, domain)
    ds, _ = walls(folder, [wall["Boundary"] for wall in part["Walls"]], domain)
    u, trial, test = fem.Function(space), ufl.TrialFunction(space), ufl.TestFunction(space)
    left = sum(data[axis] * trial.dx(axis) * test.dx(axis) for axis in range(part["Dimension"])) * ufl.dx
    right = data[3] * test * ufl.dx
    for tag, wall in enumerate(part["Walls"]):
        area = fem.assemble_scalar(fem.form(fem.Constant(domain, 1.0) * ds(tag)))
        left += fem.Constant(domain, float(wall["Transfer"])) * trial * test * ds(tag)
        right += fem.Constant(domain, wall["Transfer"] * wall["Ambient"] + wall["Flow"] / area) * test * ds(tag)
    seconds = fastest(left, right, u, name, part["Tolerance"])
    first = part["Walls"][0]
    flow = first["Transfer"] * fem.assemble_scalar(fem.form((fem.Constant(domain, float(first["Ambient"])) - u) * ds(0)))
    # getrusage would count the peak of the process that started this one.
    peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return seconds, len(u.x.array), peak, flow, *u.eval(probes, cells).ravel()


def serve(answer):
    if "/blas/libblas.so" in Path("/proc/self/maps").read_text():
        print("DOLFINx has the slow reference BLAS, which flatters us. Install libopenblas0-serial.", file=sys.stderr)
    for line in sys.stdin:
        folder, degree, name = line.rstrip("\n").split("\t")
        print(*(json.dumps(float(number)) for number in answer(folder, int(degree), name)), flush=True)


if __name__ == "__main__":
    serve(solve)
