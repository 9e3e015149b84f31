using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace AesFem.Cli.Cases;

/// <summary>The <see cref="Keys"/> as a JSON Schema, by which editors complete and check a case file.</summary>
internal static class JsonSchema
{
    public const string FileName = "aesfem.schema.json", Title = "AesFem case file";

    /// <summary>The comment by which Taplo and Tombi, and the editors that use them, find the schema beside a case.</summary>
    public const string Directive = $"#:schema ./{FileName}\n";

    public static string Text()
    {
        JsonObject schema = Table(Keys.Top.Select(Member).Concat(Keys.Sections.Select(Member)));
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", Title);
        schema["definitions"] = new JsonObject(
            Enum.GetValues<Shape>().Select(shape => KeyValuePair.Create(NameOf(shape), (JsonNode?)Define(shape))));
        var options = new JsonSerializerOptions
        {
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        return schema.ToJsonString(options) + "\n";
    }

    private static string NameOf(Shape shape) => shape.ToString().ToLowerInvariant();

    private static JsonObject Of(Shape shape) => new() { ["$ref"] = $"#/definitions/{NameOf(shape)}" };

    private static JsonArray Words(params string[] words) => [.. words.Select(word => (JsonNode)word)];

    private static JsonObject Either(params JsonNode[] choices) => new() { ["anyOf"] = new JsonArray(choices) };

    private static JsonObject List(JsonObject item, int fewest, int most) =>
        new() { ["type"] = "array", ["items"] = item, ["minItems"] = fewest, ["maxItems"] = most };

    private static JsonObject Table(IEnumerable<(string Name, JsonObject Schema)> members) => new()
    {
        ["type"] = "object",
        ["properties"] = new JsonObject(members.Select(member => KeyValuePair.Create(member.Name, (JsonNode?)member.Schema))),
        ["additionalProperties"] = false,
    };

    private static JsonObject AnyNames(JsonObject value) => new() { ["type"] = "object", ["additionalProperties"] = value };

    /// <summary>This draft ignores whatever stands beside a reference, so the reference goes one level down.</summary>
    private static (string, JsonObject) Member(Key key) => (key.Name, key.Words is null
        ? new() { ["description"] = key.Help, ["allOf"] = new JsonArray(Of(key.Shape)) }
        : new() { ["description"] = key.Help, ["enum"] = Words(key.Words) });

    private static (string, JsonObject) Member(Section section)
    {
        JsonObject table = section.Free is Shape shape ? AnyNames(Of(shape)) : Table(section.Keys.Select(Member));
        table = section.IsNamed ? AnyNames(table) : table;
        table.Insert(0, "description", section.Help);
        return (section.Name, table);
    }

    private static JsonObject Define(Shape shape) => shape switch
    {
        Shape.Number => new() { ["type"] = Words("number", "string") },
        Shape.Datum => Either(
            Of(Shape.Number), Table([("t", Of(Shape.Numbers)), ("u", Of(Shape.Numbers)), ("values", Of(Shape.Numbers))])),
        Shape.Tensor => Either(Of(Shape.Datum), Of(Shape.Vector), List(Of(Shape.Vector), 2, 3)),
        Shape.Point => List(Of(Shape.Number), 2, 3),
        Shape.Vector => List(Of(Shape.Datum), 2, 3),
        Shape.Pair => List(Of(Shape.Number), 2, 2),
        Shape.Numbers => Either(Of(Shape.Number), new JsonObject { ["type"] = "array", ["items"] = Of(Shape.Number) }),
        Shape.Names => new() { ["type"] = "array", ["items"] = Of(Shape.Text), ["minItems"] = 1 },
        Shape.Ranges => AnyNames(Of(Shape.Pair)),
        Shape.Targets => AnyNames(Either(Of(Shape.Number), Of(Shape.Targets))),
        Shape.Text => new() { ["type"] = "string" },
        _ => new() { ["type"] = "boolean" },
    };
}
