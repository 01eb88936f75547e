using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Residua.Engine.Monitoring;

namespace Residua.Fleet.Checkpoints;

/// <summary>What reflection says of one type, worked out once.</summary>
internal abstract class Shape
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, Shape> Known = new();

    /// <summary>Its own and those that it inherits, each with whether it is <see cref="ForgettableAttribute"/>.</summary>
    public (FieldInfo Field, bool Forgettable)[] Fields { get; private set; } = [];

    /// <summary>Whether it holds no references, so that its bytes are all there is to it.</summary>
    public abstract bool IsPlain { get; }

    public static Shape Of(Type type) => Known.GetOrAdd(type, static type =>
    {
        var shape = (Shape)Activator.CreateInstance(typeof(Typed<>).MakeGenericType(type))!;
        for (Type? level = type; level is not null; level = level.BaseType)
        {
            shape.Fields =
            [
                .. shape.Fields,
                .. level.GetFields(Own).OrderBy(field => field.MetadataToken).Select(field => (field, field.IsDefined(typeof(ForgettableAttribute)))),
            ];
        }

        return shape;
    });

    /// <summary>The bytes of an array of this plain type.</summary>
    public abstract Span<byte> BytesOf(Array array);

    /// <summary>An array that holds one value of this type.</summary>
    public abstract Array Wrap(object? value);

    private sealed class Typed<T> : Shape
    {
        public override bool IsPlain => !RuntimeHelpers.IsReferenceOrContainsReferences<T>();

        public override Span<byte> BytesOf(Array array) =>
            MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(array), IsPlain ? checked(array.Length * Unsafe.SizeOf<T>()) : 0);

        public override Array Wrap(object? value) => new[] { value is null ? default : (T)value };
    }
}
