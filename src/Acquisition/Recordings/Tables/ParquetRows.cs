using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using Parquet;
using Parquet.Schema;
using FileMetaData = Parquet.Meta.FileMetaData;

namespace Residua.Acquisition.Recordings.Tables;

/// <summary>A Parquet file, a row group at a time. Its first row is the names of the columns.</summary>
internal sealed class ParquetRows : RowSource
{
    private const string ThriftReader = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";

    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly Action<Row, int>[] columns;
    private readonly Row row = new();
    private readonly int groups;
    private int group, groupRows, index;
    private long line = -1;

    public ParquetRows(Stream stream)
    {
        this.stream = stream;
        reader = Wait(() =>
        {
            CheckFooter(stream);
            return ParquetReader.CreateAsync(new BoundedStream(stream));
        });
        fields = Wait(() => Task.FromResult(reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray).ToArray()));
        groups = Wait(() => Task.FromResult(reader.RowGroupCount));
        columns = new Action<Row, int>[fields.Length];
    }

    public override string Format => "Parquet";

    public override Row? Next()
    {
        row.Start(++line);
        if (line == 0)
        {
            Array.ForEach(fields, field => row.AddText(field.Name));
            return row;
        }

        while (index == groupRows)
        {
            if (group == groups)
            {
                return null;
            }

            (groupRows, index) = (Wait(LoadGroupAsync), 0);
        }

        foreach (Action<Row, int> addCell in columns)
        {
            addCell(row, index);
        }

        index++;
        return row;
    }

    public override void Dispose() => stream.Dispose();

    /// <summary>The library is asynchronous only. The thread pool keeps it clear of the caller's synchronization context.</summary>
    private static T Wait<T>(Func<Task<T>> work)
    {
        try
        {
            return Task.Run(work).GetAwaiter().GetResult();
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new InvalidDataException($"it can't be read as Parquet, and may be cut off or damaged: {error.Message}", error);
        }
    }

    /// <summary>
    /// The library parses the footer from a copy in memory, where a damaged one makes it read past the end for ever. So
    /// its own parser, which it does not expose, first tries the footer on a stream that fails there.
    /// </summary>
    private static void CheckFooter(Stream stream)
    {
        using var file = new BinaryReader(stream, Encoding.ASCII, leaveOpen: true);
        stream.Seek(-8, SeekOrigin.End);
        int length = file.ReadInt32();
        if (!file.ReadBytes(4).AsSpan().SequenceEqual("PAR1"u8) || length < 0 || length > stream.Length - 12)
        {
            throw new EndOfStreamException("It has no footer.");
        }

        stream.Seek(-8 - length, SeekOrigin.End);
        ReadFooter(null, CreateThriftReader(new BoundedStream(new MemoryStream(file.ReadBytes(length)))));
        stream.Position = 0;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(ThriftReader)]
    private static extern object CreateThriftReader(Stream stream);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern FileMetaData ReadFooter(FileMetaData? type, [UnsafeAccessorType(ThriftReader)] object reader);

    private async Task<int> LoadGroupAsync()
    {
        using ParquetRowGroupReader rows = reader.OpenRowGroupReader(group++);
        if (rows.RowCount > ReadLimits.RowGroupCells / Math.Max(fields.Length, 1))
        {
            throw new InvalidDataException($"a row group has more than {ReadLimits.RowGroupCells:N0} cells, which is the limit. Write smaller groups.");
        }

        Array.Clear(columns);
        for (int i = 0; i < fields.Length; i++)
        {
            columns[i] = await new ColumnLoader(rows, fields[i], (int)rows.RowCount).LoadAsync();
        }

        return (int)rows.RowCount;
    }

    private sealed class ColumnLoader(ParquetRowGroupReader rows, DataField field, int count)
    {
        public Task<Action<Row, int>> LoadAsync() => Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double => Numbers<double>(),
            TypeCode.Single => Numbers<float>(),
            TypeCode.Decimal => Numbers<decimal>(),
            TypeCode.Int64 => Numbers<long>(),
            TypeCode.Int32 => Numbers<int>(),
            TypeCode.Int16 => Numbers<short>(),
            TypeCode.SByte => Numbers<sbyte>(),
            TypeCode.UInt64 => Numbers<ulong>(),
            TypeCode.UInt32 => Numbers<uint>(),
            TypeCode.UInt16 => Numbers<ushort>(),
            TypeCode.Byte => Numbers<byte>(),
            TypeCode.Boolean => Values<bool>((row, flag) => row.AddNumber(flag ? 1 : 0)),
            TypeCode.DateTime => Values<DateTime>(AddDate),
            _ when field.ClrType == typeof(TimeSpan) => Values<TimeSpan>((row, span) => row.AddText(Moment.Write(span))),
            _ when field.ClrType == typeof(TimeOnly) => Values<TimeOnly>((row, time) => row.AddText(Moment.Write(time.ToTimeSpan()))),
            _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) =>
                Values<ReadOnlyMemory<char>>((row, text) => row.AddText(text.Span)),
            _ => Task.FromResult<Action<Row, int>>((row, _) => row.AddText("")),
        };

        private static void AddDate(Row row, DateTime moment)
        {
            Span<char> text = stackalloc char[32];
            moment.TryFormat(text, out int length, "yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
            row.AddText(text[..length]);
        }

        private Task<Action<Row, int>> Numbers<T>()
            where T : struct, INumber<T> => Values<T>((row, value) => row.AddNumber(double.CreateTruncating(value)));

        /// <summary>Parquet stores only the values that are present, so the rows must be asked for in order.</summary>
        private async Task<Action<Row, int>> Values<T>(Action<Row, T> add)
            where T : struct
        {
            var values = new T[count];
            int[]? levels = field.MaxDefinitionLevel > 0 ? new int[count] : null;
            await rows.ReadRawAsync<T>(field, values, levels is null ? default(Memory<int>?) : levels.AsMemory(), null, CancellationToken.None);
            bool[]? absent = levels?.Contains(0) == true ? Array.ConvertAll(levels, level => level == 0) : null;
            int next = 0;
            return (row, index) =>
            {
                if (absent?[index] == true)
                {
                    row.AddText("");
                }
                else
                {
                    add(row, values[next++]);
                }
            };
        }
    }
}
