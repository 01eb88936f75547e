using System.Collections;

namespace Residua.Fleet.Checkpoints;

internal static partial class StateImage
{
    private sealed class Writer(BinaryWriter output, ModelParts model)
    {
        private readonly Dictionary<object, int> seen = new(ReferenceEqualityComparer.Instance);
        private readonly Dictionary<Type, int> types = [];

        public void Write(object? value, bool forgettable = false)
        {
            if (value is null || (forgettable && value is not IList))
            {
                Write(Tag.Null);
            }
            else if (value is string text)
            {
                Write(Tag.Text);
                output.Write(text);
            }
            else if (value is ValueType && Shape.Of(value.GetType()) is { IsPlain: true } shape)
            {
                Write(Tag.Plain, value.GetType());
                output.Write(shape.BytesOf(shape.Wrap(value)));
            }
            else if (model.WayTo(value) is { } way)
            {
                Write(Tag.OfModel);
                Array.ForEach([way.Length, .. way], output.Write7BitEncodedInt);
            }
            else if (!seen.TryAdd(value, seen.Count))
            {
                Write(Tag.Seen);
                output.Write7BitEncodedInt(seen[value]);
            }
            else
            {
                WriteNew(value, forgettable);
            }
        }

        private void WriteNew(object value, bool forgettable)
        {
            switch (value)
            {
                case IList list when forgettable:
                    Write(Tag.Blank, value.GetType());
                    output.Write7BitEncodedInt(list is Array ? list.Count : (int)value.GetType().GetProperty(nameof(List<>.Capacity))!.GetValue(value)!);
                    break;
                case Array array:
                    Shape element = Shape.Of(array.GetType().GetElementType()!);
                    Write(Tag.Array, array.GetType());
                    output.Write7BitEncodedInt(array.Length);
                    output.Write(element.BytesOf(array));
                    for (int i = 0; !element.IsPlain && i < array.Length; i++)
                    {
                        Write(array.GetValue(i));
                    }

                    break;
                case Delegate function:
                    Write(Tag.Delegate, value.GetType());
                    Write(function.Method.DeclaringType!);
                    output.Write(function.Method.MetadataToken);
                    Write(function.Target);
                    break;
                default:
                    Write(Tag.Fields, value.GetType());
                    foreach (var (field, forget) in Shape.Of(value.GetType()).Fields)
                    {
                        Write(field.GetValue(value), forget);
                    }

                    break;
            }
        }

        private void Write(Tag tag) => output.Write((byte)tag);

        private void Write(Tag tag, Type type)
        {
            Write(tag);
            Write(type);
        }

        /// <summary>A type is named where it is first used, and numbered after that.</summary>
        private void Write(Type type)
        {
            bool isNew = types.TryAdd(type, types.Count);
            output.Write7BitEncodedInt(types[type]);
            if (isNew)
            {
                output.Write(Allowed(type).AssemblyQualifiedName!);
            }
        }
    }
}
