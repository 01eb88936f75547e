using System.Reflection;
using System.Runtime.CompilerServices;

namespace Residua.Fleet.Checkpoints;

internal static partial class StateImage
{
    private sealed class Reader(BinaryReader input, ModelParts model)
    {
        private readonly List<object?> seen = [];
        private readonly List<Type> types = [];

        public object? Read() => (Tag)input.ReadByte() switch
        {
            Tag.Null => null,
            Tag.Seen => seen[Number()] ?? throw new InvalidDataException("A function is part of its own target."),
            Tag.OfModel => model.Follow(Enumerable.Range(0, Number()).Select(_ => Number())),
            Tag.Text => input.ReadString(),
            Tag.Plain => Filled(Shape.Of(ReadType()).Wrap(null)).GetValue(0),
            Tag.Array => Filled(Note(Array.CreateInstanceFromArrayType(ReadType(), Number()))),
            Tag.Blank => Note(Activator.CreateInstance(ReadType(), Number())!),
            Tag.Delegate => ReadDelegate(),
            Tag.Fields => ReadFields(),
            var other => throw new InvalidDataException($"The checkpoint has the unknown tag {other}."),
        };

        private int Number() => input.Read7BitEncodedInt();

        private T Note<T>(T value)
            where T : class
        {
            seen.Add(value);
            return value;
        }

        private Type ReadType()
        {
            int number = Number();
            if (number == types.Count)
            {
                types.Add(Allowed(Type.GetType(input.ReadString(), throwOnError: true)!));
            }

            return types[number];
        }

        private Array Filled(Array array)
        {
            Shape element = Shape.Of(array.GetType().GetElementType()!);
            input.BaseStream.ReadExactly(element.BytesOf(array));
            for (int i = 0; !element.IsPlain && i < array.Length; i++)
            {
                array.SetValue(Read(), i);
            }

            return array;
        }

        private object ReadFields()
        {
            object value = Note(RuntimeHelpers.GetUninitializedObject(ReadType()));
            foreach (var (field, _) in Shape.Of(value.GetType()).Fields)
            {
                field.SetValue(value, Read());
            }

            return value;
        }

        private object ReadDelegate()
        {
            int place = seen.Count;
            seen.Add(null);
            (Type type, Type owner) = (ReadType(), ReadType());
            var method = (MethodInfo)Own.Single(assembly => assembly == owner.Assembly).ManifestModule.ResolveMethod(input.ReadInt32())!;
            return seen[place] = method.CreateDelegate(type, Read());
        }
    }
}
