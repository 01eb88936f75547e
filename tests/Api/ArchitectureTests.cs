using System.Xml.Linq;

namespace Residua.Api.Tests;

public sealed class ArchitectureTests
{
    private static readonly string[] Layers = ["Engine", "Acquisition", "Fleet", "Web", "Api"];

    [Fact]
    public void Project_references_point_one_way()
    {
        string[] projects = [.. Directory.GetDirectories(Path.Combine(Prerequisites.RepositoryRoot, "src")).SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))];
        Assert.Equal(Layers.Order(), projects.Select(Layer).Order());
        foreach (string project in projects)
        {
            IEnumerable<string> referenced = XDocument.Load(project).Descendants("ProjectReference").Select(reference => Layer(reference.Attribute("Include")!.Value));
            Assert.Empty(referenced.Except(Layers.TakeWhile(layer => layer != Layer(project))));
        }
    }

    private static string Layer(string project) => Path.GetFileNameWithoutExtension(project)["Residua.".Length..];
}
