namespace AesFem.Cli.Cases;

/// <summary>What a key's value looks like.</summary>
internal enum Shape
{
    /// <summary>A number, or a formula in quotes.</summary>
    Number,

    /// <summary>The same, or a table over t or u.</summary>
    Datum,

    /// <summary>A datum, a list of them for a diagonal, or a list of rows.</summary>
    Tensor,

    /// <summary>Two or three numbers.</summary>
    Point,

    /// <summary>Two or three data.</summary>
    Vector,

    /// <summary>Two numbers or names.</summary>
    Pair,

    /// <summary>One number, or a list of any length.</summary>
    Numbers,

    /// <summary>A list of names.</summary>
    Names,

    /// <summary>A table of two numbers for each name.</summary>
    Ranges,

    /// <summary>A table of a number for each path.</summary>
    Targets,
    Text,
    Flag,
}

/// <summary>A key of a case file. <paramref name="Words"/> are the usual spellings of a choice.</summary>
internal sealed record Key(string Name, Shape Shape, string Help, string[]? Words = null);

/// <summary>A table of a case file. One that is named comes once for each name, as [region.NAME] does.</summary>
internal sealed record Section(string Name, string Help, Key[] Keys, bool IsNamed = false)
{
    /// <summary>For a table whose keys are the user's own, the shape of them all.</summary>
    public Shape? Free { get; init; }

    public string Title => IsNamed ? $"[{Name}.NAME]" : $"[{Name}]";
}

/// <summary>Every key of a case file. The parser's check and the JSON Schema are both made from this.</summary>
internal static class Keys
{
    public static readonly Key[] Top =
    [
        new("mesh", Shape.Text, "The mesh file, relative to this one."),
        new("geometry", Shape.Text, "A STEP, IGES or BREP file for Gmsh to mesh, in place of mesh."),
        new("mesh_size", Shape.Number, "The length of an edge, in the geometry's unit."),
        new("scale", Shape.Number, "Multiplies the coordinates. All else is in the new units."),
        new("weld", Shape.Flag, "Merges the nodes that coincide where parts touch."),
        new("curved", Shape.Flag, "Follows curved walls; on flat facets, recovers them."),
        new("method", Shape.Text, "The method. The default is aes.", Choices.Methods.Words),
        new("order", Shape.Number, "That of the cells: 2, 3 or 4; or 1 for the nodal form."),
        new("degree", Shape.Number, "2, 4 or 6: the nodal form where it serves, and otherwise order 2, 3 or 4."),
        new("axisymmetric", Shape.Flag, "Takes a 2D mesh as the section of a body of revolution; x is the radius."),
        new("exact", Shape.Number, "The exact solution, to report the error against."),
        new("accuracy", Shape.Number, "Refines until every number is within this share of its scale, such as 1e-3."),
        new("max_nodes", Shape.Number, "The most nodes that an accuracy may refine to."),
        new("aim", Shape.Names, "The paths of the numbers that must reach the accuracy, or their beginnings."),
        new("bars", Shape.Flag, "Whether to find error bars. The default is true."),
        new("sensitivities", Shape.Names, "The constants by which to differentiate every result."),
        new("temperature_unit", Shape.Text, "Says that u is a temperature. Radiation needs it.", ["C", "K"]),
    ];

    /// <summary>What holds or loads a boundary in a stress analysis.</summary>
    public static readonly Key[] Loads =
    [
        new("fixed", Shape.Flag, "Allows no motion."),
        new("slide", Shape.Flag, "Allows no motion along the normal."),
        new("displacement", Shape.Point, "The motion along each axis, or \"free\"."),
        new("force", Shape.Point, "A total force, spread evenly."),
        new("traction", Shape.Point, "A force for each unit of area."),
        new("pressure", Shape.Number, "Pushes inwards, for each unit of area."),
    ];

    private static readonly Key[] Material =
    [
        new("diffusion", Shape.Tensor, "The diffusion coefficient: one value, a diagonal or a symmetric matrix."),
        new("conductivity", Shape.Tensor, "Another name for diffusion."),
        new("velocity", Shape.Vector, "What carries u along."),
        new("reaction", Shape.Datum, "The rate at which u is lost, for each unit of u and of volume."),
        new("source", Shape.Datum, "What is produced in each unit of volume."),
        new("power", Shape.Datum, "A total that is produced, spread evenly."),
        new("capacity", Shape.Datum, "The heat capacity of a unit of volume."),
        new("density", Shape.Datum, "The mass of a unit of volume."),
        new("specific_heat", Shape.Datum, "The heat capacity of a unit of mass."),
        new("latent", Shape.Datum, "The latent heat of a unit of volume."),
        new("melting", Shape.Pair, "The range of u over which the latent heat is taken up."),
        new("initial", Shape.Datum, "u at the start of a run, or \"steady\"."),
        new("young", Shape.Number, "Young's modulus."),
        new("poisson", Shape.Number, "Poisson's ratio."),
        new("expansion", Shape.Number, "The thermal strain for each degree."),
    ];

    private static readonly Key Where = new("where", Shape.Text, "Makes the group from a condition, such as \"x < 0.5\".");

    public static readonly Section[] Sections =
    [
        new("grid", "A built-in rectangle or box, in place of a mesh.",
        [
            new("cells", Shape.Point, "How many along each axis."),
            new("size", Shape.Point, "The length of each side. The default is 1."),
        ]),
        new("constants", "Names for formulas to use, and for --set to change.", []) { Free = Shape.Number },
        new("equation", "The material wherever no region has its own.", Material),
        new("region", "The material of a group of cells.", [.. Material, Where], IsNamed: true),
        new("boundary", "What holds on a group of facets, lines or points.",
        [
            new("value", Shape.Datum, "Fixes u."),
            new("flux", Shape.Datum, "What enters through each unit of area."),
            new("flow", Shape.Datum, "The total that enters, spread evenly."),
            new("transfer", Shape.Datum, "With ambient, gives the flux transfer * (ambient - u)."),
            new("ambient", Shape.Datum, "The value outside."),
            new("emissivity", Shape.Datum, "Radiates to the ambient, or to the surroundings."),
            new("surroundings", Shape.Datum, "The temperature that is radiated to."),
            Where,
            new("at", Shape.Point, "Makes the group a point."),
            .. Loads,
        ], IsNamed: true),
        new("contact", "Joins two regions or boundaries.",
        [
            new("between", Shape.Pair, "The two sides. Leave out if the name is a group of interior facets."),
            new("resistance", Shape.Number, "For a unit of area. Without it the contact is perfect."),
            new("conductance", Shape.Number, "One over the resistance."),
            new("gap", Shape.Number, "How far apart the sides may lie."),
        ], IsNamed: true),
        new("periodic", "Lets what leaves through one boundary enter through another.",
        [
            new("between", Shape.Pair, "The two boundaries."),
            new("jump", Shape.Number, "u on the second less u on the first."),
        ], IsNamed: true),
        new("probes", "Named points whose values are reported.", []) { Free = Shape.Point },
        new("line", "A straight line whose values are reported.",
        [
            new("from", Shape.Point, "The first point."),
            new("to", Shape.Point, "The last point."),
            new("points", Shape.Number, "How many, evenly spaced. The default is 101."),
        ], IsNamed: true),
        new("outputs", "Formulas of the results, such as \"max - probes.base\".", []) { Free = Shape.Text },
        new("seek", "Finds the values of some constants at which some results reach their targets.",
        [
            new("vary", Shape.Names, "The constants to change. Each starts from its value."),
            new("within", Shape.Ranges, "The least and the greatest value of any of them."),
            new("until", Shape.Targets, "The target of each result, by its path."),
        ]),
        new("stress", "Asks for a stress analysis.",
        [
            new("plane", Shape.Text, "What a 2D mesh stands for, unless it is axisymmetric.", ["stress", "strain"]),
            new("thickness", Shape.Number, "Of a 2D body. The default is 1."),
            new("gravity", Shape.Point, "The acceleration that acts on the density."),
            new("reference", Shape.Number, "The temperature of no strain."),
            new("temperature", Shape.Number, "The default is the case's own heat solution."),
            new("modes", Shape.Number, "How many natural frequencies to find."),
        ]),
        new("solver", "The linear solver.",
        [
            new("preconditioner", Shape.Text, "The default is auto.", Choices.Preconditioners.Words),
            new("tolerance", Shape.Number, "The relative residual to reach."),
            new("drop", Shape.Number, "The drop tolerance of ilut and ic."),
            new("max_iterations", Shape.Number, "The most iterations."),
            new("condition", Shape.Flag, "Estimates the condition number."),
        ]),
        new("time", "Runs the case over time.",
        [
            new("end", Shape.Number, "When the run ends."),
            new("every", Shape.Number, "The time between outputs."),
            new("output", Shape.Numbers, "The times of the outputs."),
            new("tolerance", Shape.Number, "The error of a step, over the span."),
            new("step", Shape.Number, "A fixed step."),
        ]),
        new("report", "The words on the page that --report writes. They change no number.",
        [
            new("title", Shape.Text, "The heading. The default is this file's name."),
            new("field", Shape.Text, "What u is, such as \"concentration\"."),
            new("field_unit", Shape.Text, "The unit of u, unless temperature_unit gives it."),
            new("length_unit", Shape.Text, "The unit of length. With a temperature_unit the default is \"m\"."),
            new("flow_unit", Shape.Text, "The unit of a total flow. With a temperature_unit the default is \"W\"."),
            new("force_unit", Shape.Text, "The unit of force. With a temperature_unit the default is \"N\"."),
        ]),
    ];
}
