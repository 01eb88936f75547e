using Residua.Engine.Models;

namespace Residua.Fleet.Storage;

/// <summary>The service's folder, held against a second service. The system frees the lock however the process ends.</summary>
internal sealed class DataFolder(FleetSettings settings) : IDisposable
{
    private FileStream? held;

    public string Postgres => Path.Combine(settings.DataFolder, "postgres");

    /// <summary>Recordings that are being replayed.</summary>
    public string Uploads => Path.Combine(settings.DataFolder, "uploads");

    public void Open()
    {
        string lockFile = Path.Combine(settings.DataFolder, "residua.lock");
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                Directory.CreateDirectory(settings.DataFolder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            }

            Directory.CreateDirectory(Uploads);
            held = new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (File.Exists(lockFile))
        {
            throw new InvalidInputException(
                $"The data folder {settings.DataFolder} is in use by another Residua service. Stop that one, or choose another folder with --data.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"The data folder {settings.DataFolder} can't be used: {error.Message} Choose another with --data.", error);
        }

        Array.ForEach(Directory.GetFiles(Uploads, "*.upload"), File.Delete);
    }

    public string UploadPath(Guid upload) => Path.Combine(Uploads, $"{upload:N}.upload");

    /// <summary>Appends to an upload, or with null deletes it.</summary>
    /// <exception cref="RefusedException">The disk is full.</exception>
    public async Task AppendAsync(Guid upload, byte[]? part)
    {
        // What .NET reports for a full disk, on Unix and on Windows.
        const int NoSpace = 28, DiskFull = unchecked((int)0x80070070);
        if (part is null)
        {
            File.Delete(UploadPath(upload));
            return;
        }

        try
        {
            await File.AppendAllBytesAsync(UploadPath(upload), part);
        }
        catch (IOException error) when (error.HResult is NoSpace or DiskFull)
        {
            throw new RefusedException(Refusal.Unavailable, "The data folder's disk has no room for this recording.");
        }
    }

    public void Dispose() => held?.Dispose();
}
