using System.Diagnostics.CodeAnalysis;

namespace Residua.Engine.Models;

/// <summary>Checks between the properties of a model file, which their ranges alone can't express.</summary>
internal static class ModelRules
{
    public static void Require([DoesNotReturnIf(false)] bool holds, string problem)
    {
        if (!holds)
        {
            throw new InvalidInputException($"Bad model file: {problem}.");
        }
    }
}
