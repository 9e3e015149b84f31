using System.Globalization;
using System.Text.RegularExpressions;
using AesFem.Plots;
using AesFem.Plots.Figures;
using Microsoft.Playwright;

namespace AesFem.Tests.Plots;

/// <summary>Reports as Chromium shows them. Each visit also checks the console and the network.</summary>
public sealed partial class BrowserTests(Browser browser) : IClassFixture<Browser>
{
    private const string Markup = "</script><!--<b>b</b><img src=x>&amp;%{x}$a$\"'";

    [Fact]
    public Task A_study_on_a_map_has_contours_readings_a_rate_and_names_as_text()
    {
        const double East = 500_000, North = 5_400_000;
        Mesh mesh = Shapes.Plate(2, 8, at => new Point(East + (100 * at.X), North + (50 * at.Y)))
            .WithBoundary(Markup, _ => true);
        static double Exact(Point at) => Math.Exp((at.X - East) / 100) * Math.Cos((at.Y - North) / 100);
        var study = Study.Run(new Problem(mesh).WithValue(Markup, Exact), 2, new SolveOptions { Method = Method.Fem });
        var probes = new Dictionary<string, Point> { [Markup] = new(East + 60, North + 45) };
        var options = new ReportOptions { Title = Markup, Probes = probes, Exact = Exact };

        return browser.Visit(path => study.SaveReport(path, options), async page =>
        {
            Assert.Equal(Markup, await page.TitleAsync());
            Assert.Equal(Markup, await page.InnerTextAsync("h1"));
            Assert.Equal(Markup, await page.TextContentAsync("#field .annotation-text"));
            Assert.StartsWith(Markup, await page.TextContentAsync("#boundaries .legendtext"));
            Assert.Equal(0, await page.Locator("img, b").CountAsync());
            Assert.Contains(
                $"slope {Words.Rate(study.ErrorsAgainst(Exact).L2.Rate!.Value)}",
                await page.Locator("#study .legendtext").AllTextContentsAsync());

            await page.Locator("#field").ScrollIntoViewIfNeededAsync();
            float[] box = await page.EvaluateAsync<float[]>("""
                () => {
                    const boxes = [...document.querySelectorAll("#field .js-fill")]
                        .map(fill => fill.getBoundingClientRect());
                    const edge = (pick, side) => pick(...boxes.map(box => box[side]));
                    return [edge(Math.min, "left"), edge(Math.max, "bottom"),
                        edge(Math.max, "right"), edge(Math.min, "top")];
                }
                """);
            Assert.Equal(2, (box[2] - box[0]) / (box[1] - box[3]), 0.01);

            double[] reading = await Reading(page, float.Lerp(box[0], box[2], 0.7f), float.Lerp(box[1], box[3], 0.2f));
            Assert.Equal(East + 70, reading[1], 0.3);
            Assert.Equal(North + 10, reading[2], 0.3);
            Assert.Equal(Exact(new Point(reading[1], reading[2])), reading[0], 2e-3);

            // Over the hole there is no reading.
            await page.Mouse.MoveAsync(float.Lerp(box[0], box[2], 0.4f), float.Lerp(box[1], box[3], 0.4f));
            Assert.False(await page.IsVisibleAsync("#reading"));
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public Task A_run_has_curves_and_a_slider_over_time(int dimension)
    {
        var history = new History(new Dictionary<string, Point> { [Markup] = default }, snapshots: 8);
        new Problem(dimension == 2 ? Mesh.Rectangle(4, 4) : Mesh.Box(3, 3, 3)).WithCapacity(1).WithInitial(at => at.X).WithSource(1)
            .WithValue("all", Coefficient.Of(Dependence.Position | Dependence.Time, (at, t, _) => at.X + t))
            .Run(new Schedule(4) { Every = 1 }).ToList().ForEach(history.Add);

        return browser.Visit(path => history.SaveReport(path), async page =>
        {
            Assert.Equal(["max", "min", Markup], await page.Locator("#values .legendtext").AllTextContentsAsync());
            await page.Locator(".clock input").FillAsync("1");
            await page.WaitForSelectorAsync(".clock output:text-is('t = 1')");
            ILocator plot = page.Locator("#moments");
            await plot.ScrollIntoViewIfNeededAsync();
            LocatorBoundingBoxResult box = (await plot.BoundingBoxAsync())!;
            double[] reading = await Reading(page, box.X + (0.48f * box.Width), box.Y + (0.5f * box.Height));
            Assert.Equal(reading[1] + 1, reading[0], 5e-3);
        });
    }

    [Fact]
    public Task A_solid_of_nanometres_is_drawn_cut_read_and_turned()
    {
        const double Size = 1e-8;
        Solution solution = new Problem(Shapes.Plate(3, 4).Scale(Size).WithBoundary(Markup, _ => true))
            .WithValue(Markup, at => 300 + (at.X / Size)).Solve();

        return browser.Visit(path => solution.SaveReport(path), async page =>
        {
            await page.Locator("#field-cut select").SelectOptionAsync("x");
            await page.Locator("#field-cut input[type=range]").FillAsync("120");
            await page.WaitForSelectorAsync("#field-cut output:text-is('x = 6e-9')");
            double area = await page.EvaluateAsync<double>("""
                () => {
                    const { x, y, z, i, j, k } = field.data[0], onPlane = at => Math.abs(x[at] / 6e-9 - 1) < 1e-6;
                    const area = (a, b, c) => ![a, b, c].every(onPlane) ? 0
                        : Math.abs((y[b] - y[a]) * (z[c] - z[a]) - (y[c] - y[a]) * (z[b] - z[a])) / 2;
                    return i.reduce((sum, a, index) => sum + area(a, j[index], k[index]), 0);
                }
                """);
            Assert.Equal(1, area / (Size * Size), 1e-5);

            ILocator plot = page.Locator("#field");
            await plot.ScrollIntoViewIfNeededAsync();
            LocatorBoundingBoxResult box = (await plot.BoundingBoxAsync())!;
            (float x, float y) = (box.X + (0.45f * box.Width), box.Y + (0.5f * box.Height));
            int[] colour = await ColourAt(page, x, y);
            double[] reading = await Reading(page, x, y);
            Assert.Equal(0.6, reading[1] / Size, 1e-4);
            Assert.Equal(300.6, reading[0], 1e-4);

            // The cut face has the colour of its value, give or take the shading.
            Assert.All(
                colour.Zip(Convert.FromHexString(Colours.Field(0.6)[1..])),
                channel => Assert.InRange(channel.First, 0.75 * channel.Second, 1.2 * channel.Second));

            const string Eye = "field._fullLayout.scene._scene.getCamera().eye.x";
            double before = await page.EvaluateAsync<double>(Eye);
            await page.Mouse.DownAsync();
            await MoveUntil(
                page, x + 80, y, async () => Math.Abs(await page.EvaluateAsync<double>(Eye) - before) > 0.05);
        });
    }

    [Fact]
    public Task On_a_phone_an_assembly_opens_on_its_hottest_point_and_comes_apart()
    {
        Mesh mesh = Mesh.Box(4, 4, 4).WithRegion(Markup, at => at is { X: > 0.25 and < 0.75, Y: < 0.5, Z: > 0.25 and < 0.75 });
        Solution solution = new Problem(mesh).WithPower(1, Markup).WithValue("all", 0).Solve();

        return browser.Visit(path => solution.SaveReport(path), width: 390, check: async page =>
        {
            string level = await page.InnerTextAsync("#field-cut output");
            Assert.Equal(FormattableString.Invariant($"x = {solution.MaxAt.X:g5}"), level);

            // Linear pieces miss a peak by up to half its curvature, 8, times their circumradius squared, 3/4 / 12².
            double drawn = await page.EvaluateAsync<double>("Math.max(...field.data[0].intensity)");
            Assert.InRange(drawn, solution.Max - (3.0 / 144), solution.Max);
            Assert.Equal(solution.Max, await page.EvaluateAsync<double>("field.data[0].cmax"), 1e-9);
            Assert.Equal(["max", "min"], await page.Locator("#field .annotation-text").AllTextContentsAsync());
            Assert.True(await page.EvaluateAsync<int>("flux.data[3].x.length") > 0, "The cut has no arrows.");
            Assert.StartsWith(Markup, (await page.Locator("#balance .node-label").AllTextContentsAsync())[1]);
            Assert.Equal(0, await page.Locator("img, b").CountAsync());
            Assert.Equal(390, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));

            LocatorBoundingBoxResult tools = (await page.Locator("#boundaries .modebar").BoundingBoxAsync())!;
            Assert.InRange(tools.Y + tools.Height, 0, (await page.Locator("#boundaries .legend").BoundingBoxAsync())!.Y);

            await page.Locator("#field-parts label", new() { HasText = "the rest" }).ClickAsync();
            await page.EvaluateAsync("new Promise(resume => requestAnimationFrame(() => setTimeout(resume)))");
            double[] bounds = await page.EvaluateAsync<double[]>(
                "(({ x, y }) => [Math.min(...x), Math.max(...x), Math.max(...y)])(field.data[0])");
            Assert.Equal([0.25, solution.MaxAt.X, 0.5], bounds, (a, b) => Math.Abs(a - b) < 1e-6);
        });
    }

    [Fact]
    public Task A_sweep_has_a_curve_for_each_family_and_a_flat_field_its_isolines_and_arrows()
    {
        Problem wall = new Problem(Mesh.Rectangle(6, 6).WithRegion("skin", at => at.X < 0.5))
            .WithLine(Markup, new Point(0, 0.5), new Point(1, 0.5), 3);
        var sweep = Sweep.Run(
            Sweep.Combinations(("hot", [1, 2]), (Markup, [3, 1, 9])),
            set => wall.WithValue("xmin", set["hot"]).WithTransfer("xmax", set[Markup], 0));

        return browser.Visit(path => sweep.SaveReport(path), async page =>
        {
            async Task<IEnumerable<double>> Data(string id, string path) =>
                await page.EvaluateAsync<double[]>($"document.getElementById('{id}').data{path}.map(value => +value.toFixed(5))");
            Assert.Equal(["hot = 1", "hot = 2"], await page.Locator("#sweep-1 .legendtext").AllTextContentsAsync());
            Assert.Equal(Markup, await page.TextContentAsync("#sweep-1 .xtitle"));
            Assert.Equal([1, 0.5, 0.2], await Data("sweep-1", "[1].y"));
            Assert.Equal([2, 1.1, 0.2], await Data("line-0", "[0].y"));

            // Each label lies on its own isoline, and each arrow points along x.
            IEnumerable<double> places = await Data("field", ".at(-1).x");
            Assert.NotEmpty(places);
            Assert.All(
                places.Zip(await page.Locator("#field .textpoint").AllTextContentsAsync()),
                label => Assert.Equal(2 - (1.8 * label.First), double.Parse(label.Second, CultureInfo.InvariantCulture), 1e-4));
            Assert.True(await page.EvaluateAsync<bool>("""
                (({ x, y }) => x.length > 0 && x.every((at, k) => k % 6 || x[k + 1] > at && Math.abs(y[k + 1] - y[k]) < 1e-5))(flux.data.at(-1))
                """));
        });
    }

    [Fact]
    public Task A_constant_field_on_a_tilted_plane_is_one_colour()
    {
        Mesh mesh = Shapes.Plate(2, 8, at => new Point(0.6 * at.X, at.Y, 3 + (0.8 * at.X)));
        Solution solution = new Problem(mesh).WithValue("ymin", 20).Solve();

        return browser.Visit(path => solution.SaveReport(path), async page =>
        {
            ILocator fill = page.Locator("#field .js-fill");
            await fill.ScrollIntoViewIfNeededAsync();
            LocatorBoundingBoxResult box = (await fill.BoundingBoxAsync())!;
            Task<int[]> At(float x, float y) => ColourAt(page, box.X + (x * box.Width), box.Y + ((1 - y) * box.Height));
            Assert.Equal(
                Convert.FromHexString(Colours.Field(0.5)[1..]).Select(value => (int)value), await At(0.7f, 0.2f));
            Assert.All(await At(0.4f, 0.4f), channel => Assert.Equal(255, channel));

            double[] reading = await Reading(page, box.X + (0.6f * box.Width), box.Y + (0.5f * box.Height));
            Assert.Equal(20, reading[0]);
            Assert.Equal(3 + (reading[1] * 0.8 / 0.6), reading[3], 1e-3);
        });
    }

    /// <summary>Trembles like a hand, since a 3D scene answers the pointer only as it draws a frame.</summary>
    private static async Task MoveUntil(IPage page, float x, float y, Func<Task<bool>> done)
    {
        int moves = 0;
        do
        {
            Assert.True(moves < 20, "The picture does not answer the pointer.");
            await page.Mouse.MoveAsync(x + (moves++ % 2), y);
            await page.EvaluateAsync("new Promise(resume => requestAnimationFrame(() => setTimeout(resume, 50)))");
        }
        while (!await done());
    }

    /// <summary>The value and the coordinates that hovering shows.</summary>
    private static async Task<double[]> Reading(IPage page, float x, float y)
    {
        await MoveUntil(page, x, y, () => page.IsVisibleAsync("#reading"));
        return
        [
            .. Number().Matches(await page.InnerTextAsync("#reading"))
                .Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture)),
        ];
    }

    /// <summary>The red, green and blue on the screen.</summary>
    private static async Task<int[]> ColourAt(IPage page, float x, float y)
    {
        byte[] picture = await page.ScreenshotAsync(new() { Clip = new() { X = x, Y = y, Width = 2, Height = 2 } });
        return await page.EvaluateAsync<int[]>("""
            async png => {
                const image = Object.assign(new Image(), { src: "data:image/png;base64," + png });
                await image.decode();
                const context = document.createElement("canvas").getContext("2d");
                context.drawImage(image, 0, 0);
                return [...context.getImageData(0, 0, 1, 1).data].slice(0, 3);
            }
            """, Convert.ToBase64String(picture));
    }

    [GeneratedRegex("-?[0-9.]+(e-?[0-9]+)?")]
    private static partial Regex Number();
}
