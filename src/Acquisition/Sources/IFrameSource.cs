namespace Residua.Acquisition.Sources;

/// <summary>Frames that can be had on demand, at whatever pace the reader sets.</summary>
internal interface IFrameSource : IDisposable
{
    /// <summary>The number of values in a frame.</summary>
    int Width { get; }

    /// <summary>Writes the next frame, in SI and in the order of the model's channels.</summary>
    /// <returns>False when there are no more.</returns>
    /// <exception cref="Engine.Models.InvalidInputException">The source can't go on; the message says why.</exception>
    bool TryRead(out double time, Span<double> frame);
}
