using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Residua.Acquisition.Recordings.Tables;

/// <summary>Tells a text file's encoding from its first bytes.</summary>
internal static class TextEncodings
{
    /// <exception cref="InvalidDataException">The bytes are not text.</exception>
    public static Encoding Detect(ReadOnlySpan<byte> head) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when IsUtf16(head, highByte: 1) => Encoding.Unicode,
        _ when IsUtf16(head, highByte: 0) => Encoding.BigEndianUnicode,
        _ when IsBinary(head) => throw new InvalidDataException("it is not a table. The formats are delimited text, gzip, xlsx, xls and Parquet."),
        _ when Utf8.ToUtf16(head, new char[head.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false)
            != OperationStatus.InvalidData => Encoding.UTF8,
        _ => CodePagesEncodingProvider.Instance.GetEncoding(IsChinese(head) ? "GB18030" : "windows-1252")!,
    };

    /// <summary>A table is mostly digits, whose high byte is zero.</summary>
    private static bool IsUtf16(ReadOnlySpan<byte> head, int highByte)
    {
        int matches = 0;
        for (int i = 0; i + 1 < head.Length; i += 2)
        {
            matches += head[i + highByte] == 0 && head[i + 1 - highByte] is >= (byte)'\t' and <= (byte)'~' ? 1 : 0;
        }

        return matches > head.Length / 4;
    }

    /// <summary>A logger that loses power leaves zeros at the end of a text file, so only the start counts.</summary>
    private static bool IsBinary(ReadOnlySpan<byte> head) =>
        head.TrimEnd((byte)0) is var text && (text.IsEmpty || text[..Math.Min(text.Length, 512)].ContainsAnyInRange((byte)0, (byte)8));

    /// <summary>Common Chinese characters and signs are pairs of high bytes. Western text has its high bytes singly, as in °C.</summary>
    private static bool IsChinese(ReadOnlySpan<byte> head)
    {
        int balance = 0;
        for (int i = 0; i + 1 < head.Length; i++)
        {
            if (head[i] >= 0x80)
            {
                bool pair = head[i + 1] >= 0xA1;
                bool fourBytes = head[i..] is [>= 0x81, >= (byte)'0' and <= (byte)'9', >= 0x81, >= (byte)'0' and <= (byte)'9', ..];
                balance += pair || fourBytes ? 1 : -1;
                i += fourBytes ? 3 : pair ? 1 : 0;
            }
        }

        return balance > 0;
    }
}
