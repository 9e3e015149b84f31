"""DOLFINx's side of the benchmark of stress. Each line holds a folder, a degree and a solver, and gets
"seconds unknowns ux uy uz", at the probe. What is timed is as in parts.py.
"""
import json
from pathlib import Path

import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI
from petsc4py import PETSc

from parts import fastest, serve, walls
from peer import load


def rigid_motions(space):
    places = space.tabulate_dof_coordinates()
    motions = [np.tile(axis, (len(places), 1)) for axis in np.eye(3)] + [np.cross(axis, places) for axis in np.eye(3)]
    basis = np.linalg.qr(np.array([motion.ravel() for motion in motions]).T)[0].T
    vectors = [PETSc.Vec().createWithArray(values.copy(), 3, comm=MPI.COMM_SELF) for values in basis]
    return PETSc.NullSpace().create(vectors=vectors, comm=MPI.COMM_SELF)


def solve(folder, degree, name):
    part = json.loads(Path(folder, "part.json").read_text())
    domain, probes, cells = load(folder, 3)
    space = fem.VectorFunctionSpace(domain, ("Lagrange", degree))
    ds, tags = walls(folder, ["held", "loaded"], domain)
    held = fem.dirichletbc(np.zeros(3), fem.locate_dofs_topological(space, 2, tags.indices[tags.values == 0]), space)
    area = fem.assemble_scalar(fem.form(fem.Constant(domain, 1.0) * ds(1)))
    u, test, strain = fem.Function(space), ufl.TestFunction(space), ufl.sym(ufl.grad(ufl.TrialFunction(space)))
    young, poisson = part["Young"], part["Poisson"]
    stress = young / (1 + poisson) * (strain + poisson / (1 - 2 * poisson) * ufl.tr(strain) * ufl.Identity(3))
    left = ufl.inner(stress, ufl.grad(test)) * ufl.dx
    right = ufl.dot(fem.Constant(domain, np.array(part["Force"]) / area), test) * ds(1)
    motions = rigid_motions(space) if name == "gamg" else None
    seconds = fastest(left, right, u, name, part["Tolerance"], [held], motions)
    return seconds, len(u.x.array), *u.eval(probes, cells).ravel()


serve(solve)
