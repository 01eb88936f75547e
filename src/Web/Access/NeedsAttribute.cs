using System.Reflection;
using Residua.Fleet.Access;

namespace Residua.Web.Access;

/// <summary>Keeps a page from viewers, who may open any other.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class NeedsAttribute(Deed deed) : Attribute
{
    public Deed Deed => deed;

    public static Deed Of(Type page) => page.GetCustomAttribute<NeedsAttribute>()?.Deed ?? Deed.Read;
}
