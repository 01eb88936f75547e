namespace Residua.Acquisition.Recordings.Tables;

/// <summary>Fails a read at the end of a stream. Parquet.Net would retry it for ever where a damaged length points past the end.</summary>
internal sealed class BoundedStream(Stream inner) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => inner.Length;

    public override long Position { get => inner.Position; set => inner.Position = value; }

    public override int Read(Span<byte> buffer) =>
        inner.Read(buffer) is var count && (count > 0 || buffer.IsEmpty) ? count : throw new EndOfStreamException("It refers to bytes beyond its end.");

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => inner.Seek(offset, origin);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
