using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The sections about a mesh.</summary>
internal static class MeshPart
{
    private const int WorstShown = 10;

    public static void Add(Page page, Mesh mesh, ReportOptions options)
    {
        Condition[] groups = Conditions.Of(mesh);
        Scene scene = page.SceneOf(mesh, groups, []);
        Paint[] paints = Legend.Of(scene.Patches, solved: false);
        page.Heading("Boundaries");
        NoteThinning(page, scene);
        page.Picture("boundaries", MeshFigures.Boundaries(scene, paints, options.Probes));
        NoteFaceLabels(page, mesh);
        page.Table(
            ["boundary", "facets", page.Units.AreaTitle],
            mesh.Boundaries.Zip(groups, (boundary, group) => new Entry[]
            {
                new(boundary.Name, Legend.ColourOf(group, scene.Patches, paints)),
                Words.Count(boundary.FacetCount),
                Words.Number(boundary.Area, 4),
            }));
        if (mesh.Regions.Count > 0)
        {
            page.Heading("Regions");
        }

        page.Table(
            ["region", "cells", page.Units.VolumeTitle],
            mesh.Regions.Select(region => new Entry[]
            {
                region.Name, Words.Count(region.CellCount), Words.Number(region.Volume, 4),
            }));
        AddCells(page, scene);
    }

    public static void NoteFaceLabels(Page page, Mesh mesh)
    {
        if (mesh.Dimension == 3 && FaceLabels.AreShown(mesh))
        {
            page.Note("A number in brackets marks a face hidden from both sides. Point at a face for its name.");
        }
    }

    public static void NoteThinning(Page page, Scene scene)
    {
        if (scene.IsThinned)
        {
            page.Note($"The pictures are thinned to {Words.Count(scene.Sketch.CellCount)} of the "
                + $"{Words.Count(scene.Mesh.CellCount)} cells. Tables and the worst cells come from the whole mesh.");
        }
    }

    public static void AddCells(Page page, Scene scene)
    {
        Mesh mesh = scene.Mesh;
        MeshQuality quality = mesh.Quality;
        int[] worst = [.. quality.WorstCells.Take(WorstShown)];
        page.Heading("Worst cells");
        page.Facts(
        [
            ("smallest angle", Degrees(quality.MinAngle)),
            ("largest angle", Degrees(quality.MaxAngle)),
            ("flat cells", Words.Count(quality.Flat)),
            ("inverted cells", Words.Count(quality.Inverted)),
            ("curved cells", Words.Count(mesh.CurvedCellCount) + (mesh.CurvedCellCount > 0 ? ", straight here" : "")),
        ]);
        page.Picture("cells", MeshFigures.WorstCells(scene, worst));
        page.Table(
            ["rank", "smallest angle", "centre", "nodes"],
            worst.Select((cell, rank) => new Entry[]
            {
                Words.Count(rank + 1),
                Degrees(Math.Abs(quality.SmallestAngles[cell]))
                    + (double.IsNegative(quality.SmallestAngles[cell]) ? ", inside out" : ""),
                scene.View.Describe(scene.Centre(cell)),
                string.Join(", ", scene.Nodes(cell).Select(node => Words.Number(mesh.NodeTags[node], 17))),
            }),
            foldedUnder: "Their places and nodes");
    }

    private static string Degrees(double angle) => Words.Number(angle, 4) + "°";
}
