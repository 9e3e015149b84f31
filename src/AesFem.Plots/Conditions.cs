namespace AesFem.Plots;

/// <summary>A named set of facets, and what holds on it in words; null where nothing is set.</summary>
internal sealed record Condition(string Name, string? Text, IReadOnlyList<int> Facets)
{
    /// <summary>The area that a contact or a periodic pair joins; null for a boundary.</summary>
    public double? Joined { get; init; }
}

/// <summary>Reads the boundary conditions as the solver applied them, so that the picture cannot disagree.</summary>
internal static class Conditions
{
    /// <summary>One for each boundary that the problem names, with the facets on which it acts.</summary>
    public static Condition[] Of(Solution solution, Units units)
    {
        // The model has the conditions in the problem's order, but with flows and radiation turned into fluxes.
        Core.Boundary[] boundaries = solution.Inner.Statement.Boundaries;
        Core.BoundaryCondition[] stated = solution.Stated is { } problem && problem.Conditions.Length == boundaries.Length
            ? [.. problem.Conditions.Reverse().Select(condition => condition.Item3)]
            : Array.ConvertAll(boundaries, boundary => boundary.Condition);
        return
        [
            .. boundaries.Zip(stated).GroupBy(pair => pair.First.Group?.Value.Name).Select(same =>
            {
                (Core.Boundary Applied, Core.BoundaryCondition Stated)[] acting = [.. same.Where(pair => pair.First.Facets.Length > 0)];
                return acting.Length == 0
                    ? new Condition(same.First().First.Name, "no effect: other conditions or joints take all its facets", [])
                    : new Condition(
                        same.First().First.Name,
                        string.Join(" and ", acting.Select(pair => Describe(pair.Applied, pair.Stated, solution, units))),
                        solution.Mesh.FacetNodes(acting[0].Applied.Facets));
            }),
        ];
    }

    /// <summary>One for each boundary that is held or loaded.</summary>
    public static Condition[] Of(StressSolution solution)
    {
        Core.StressStatement model = solution.Inner.Statement;
        string Push(Core.Site site, Core.Load load) => load switch
        {
            Core.Load.Force force => $"force {Words.Vector(Mesh.FromCore(force.Item), solution.Mesh.Dimension)}",
            Core.Load.Traction { Item: Core.Datum<Core.Point>.Constant even } =>
                $"traction {Words.Vector(Mesh.FromCore(even.Item), solution.Mesh.Dimension)}",
            Core.Load.Pressure pressure => "pressure " + Range(
                pressure.Item, site.Facets.Select(facet => Core.TopologyModule.facetCentroid(facet, model.Mesh.Topology))),
            _ => "a traction that varies",
        };

        return
        [
            .. model.Supports
                .Select(held => (Site: held.Item1, Text: held.Item2.IsFixed ? "fixed" : held.Item2.IsSlide ? "slides" : "displaced"))
                .Concat(model.Loads.Select(loaded => (Site: loaded.Item1, Text: Push(loaded.Item1, loaded.Item2))))
                .GroupBy(item => item.Site.Title)
                .Select(same => new Condition(
                    same.Key,
                    string.Join(" and ", same.Select(item => item.Text)),
                    solution.Mesh.FacetNodes(same.First().Site.Facets))),
        ];
    }

    /// <summary>One for each contact, tie and periodic pair, with the facets that it mostly covers.</summary>
    public static IEnumerable<Condition> OfJoints(Solution solution, Units units)
    {
        Core.Topology topology = solution.Mesh.Inner.Topology;
        Core.Joints joints = solution.Inner.Statement.Joints;
        return joints.All.Select(joint =>
        {
            IEnumerable<int> facets = joint.Overlaps.SelectMany(piece => new[] { piece.First.Facet, piece.Second.Facet });
            int[] covered = [.. facets.Distinct().Where(facet => joints.Exposed[facet] < 0.5)];
            return new Condition(joint.Name, Describe(joint, topology, units), solution.Mesh.FacetNodes(covered))
            {
                Joined = joint.Overlaps.Sum(piece => Core.FacetPartModule.area(topology, piece.First)),
            };
        });
    }

    /// <summary>One for each group of points or lines that the problem names. They have no facets to draw.</summary>
    public static IEnumerable<Condition> AtMarks(Solution solution) => solution.Inner.Statement.Spots.Select(spot =>
        new Condition(
            spot.Name,
            $"{(spot.Held.Length > 0 ? "value" : "flow")} {(spot.Mark.IsLine ? "on a line" : "at points")}",
            []));

    /// <summary>The outer facets of the mesh's groups that the problem does not name.</summary>
    public static Condition[] Unused(Solution solution)
    {
        HashSet<string?> named = [.. solution.Inner.Statement.Boundaries.Select(used => used.Group?.Value.Name)];
        Mesh mesh = solution.Mesh;
        int[] Outer(Core.Group group) => Array.FindAll(group.Members, facet => mesh.Inner.Topology.Siblings[facet] < 0);
        return
        [
            .. mesh.Inner.Boundaries.Where(group => !named.Contains(group.Name))
                .Select(group => new Condition(group.Name, null, mesh.FacetNodes(Outer(group)))),
        ];
    }

    public static Condition[] Of(Mesh mesh) =>
        [.. mesh.Boundaries.Select(boundary => new Condition(boundary.Name, null, boundary.Facets))];

    private static string Describe(Core.Boundary boundary, Core.BoundaryCondition stated, Solution solution, Units units)
    {
        // The solver takes values at nodes, and other data inside facets, at whose edges they may be singular.
        Core.Topology topology = solution.Mesh.Inner.Topology;
        IEnumerable<Core.Point> places = boundary.Condition.IsValue
            ? boundary.Facets.SelectMany(facet => Core.TopologyModule.facetNodes(facet, topology))
                .Select(node => topology.Points[node])
            : boundary.Facets.Select(facet => Core.TopologyModule.facetCentroid(facet, topology));
        string Applied(Core.Datum<double> datum, string? unit) => Units.With(
            datum.IsOfState
                ? Words.Range(places.Select(place =>
                    Core.Datum.atState(place, solution.Time ?? double.NaN, Level(place), datum)))
                : Range(datum, places),
            unit);
        double Level(Core.Point place) => solution.Inner.Readings.ValueAt(Core.FrameModule.toSpace(solution.Mesh.Inner.Frame, place));
        string Given(Core.Datum<double> datum, string? unit) => Units.With(
            Words.Range(places.Select(place => Core.FrameModule.toSpace(solution.Mesh.Inner.Frame, place)).Select(place =>
                Core.Dependent.sampler(datum)(
                    place, solution.Time ?? double.NaN,
                        datum.IsConstant ? 0 : solution.Inner.Readings.ValueAt(place)))),
            unit);

        string text = (stated, boundary.Condition) switch
        {
            (Core.BoundaryCondition.Radiation radiation, _) =>
                $"emissivity {Given(radiation.emissivity, null)}, surroundings {Given(radiation.surroundings, units.Field)}",
            (Core.BoundaryCondition.Flow flow, _) => $"flow {Given(flow.Item, units.Flow)}",
            (_, Core.BoundaryCondition.Value value) => $"value {Applied(value.Item, units.Field)}",
            (_, Core.BoundaryCondition.Flux { Item: Core.Datum<double>.Constant { Item: 0 } })
                when boundary.Facets.All(facet => topology.Siblings[facet] >= 0) => "interior, passes freely",
            (_, Core.BoundaryCondition.Flux flux) => $"flux {Applied(flux.Item, units.Flux)}",
            (_, Core.BoundaryCondition.Transfer transfer) =>
                $"transfer {Applied(transfer.coefficient, units.Transfer)}, ambient {Applied(transfer.ambient, units.Field)}",
            _ => throw new InvalidOperationException("The solver turns every flow into a flux."),
        };
        return Core.Conditions.data(stated).Any(datum => Core.Dependent.reads(Core.Dependence.Time, datum))
            ? $"{text} at the end"
            : text;
    }

    private static string Describe(Core.Joint joint, Core.Topology topology, Units units)
    {
        string sides = joint.First == joint.Second ? $"on {joint.First}" : $"from {joint.First} to {joint.Second}";
        if (joint.Motion?.Value is Core.Motion motion)
        {
            string way = motion.Angle == 0 ? "shifted" : $"turned by {Words.Number(double.RadiansToDegrees(Math.Abs(motion.Angle)), 4)}°";
            return $"periodic {sides}, {way}" + (joint.Jump == 0 ? "" : $", jump {Words.Number(joint.Jump)}");
        }

        string resistance = Range(
            joint.Resistance, joint.Overlaps.Select(piece => Core.TopologyModule.facetCentroid(piece.First.Facet, topology)));
        return $"contact {sides}, " + joint.Resistance switch
        {
            Core.Datum<double>.Constant { Item: 0 } => "perfect",
            Core.Datum<double>.Constant { Item: double.PositiveInfinity } => "insulating",
            _ => $"resistance {Units.With(resistance, units.Resistance)}",
        };
    }

    private static string Range(Core.Datum<double> datum, IEnumerable<Core.Point> places)
    {
        if (datum is not Core.Datum<double>.Varying varying)
        {
            return Words.Number(((Core.Datum<double>.Constant)datum).Item);
        }

        try
        {
            return Words.Range(places.Select(varying.Item.Invoke));
        }
        catch (Core.ProblemException)
        {
            // A datum may be singular at a centroid, where the solver never asked for it.
            return "varying";
        }
    }
}
