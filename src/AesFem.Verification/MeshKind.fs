namespace AesFem.Verification

/// The kinds of generated mesh. Each has the unit square or cube as its boundary.
type MeshKind =
    /// A grid.
    | Regular = 0
    /// A grid with every node moved a little. No cell comes near to flat.
    | Shaken = 1
    /// A shaken grid with some cells squeezed to between 1e-2 and 1e-6 of their volume.
    | Slivers = 2
    /// A shaken grid with some cells of no volume.
    | Flat = 3
    /// A shaken grid with some cells inside out.
    | Inverted = 4
    /// A shaken grid with half of its layers squashed against y = 0, by a factor of 10 to 1000.
    | Stretched = 5
    /// A shaken grid one cell thick along y, so that no stencil supports a quadratic.
    | Thin = 6
    /// The Delaunay mesh of uniformly random points.
    | Delaunay = 7
