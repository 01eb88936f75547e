using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Links;

namespace Residua.Fleet.Ingest;

/// <summary>What became of a batch, as in <see cref="IngestReceipt"/>, and what the reader had to say about it.</summary>
internal sealed record BatchAnswer(Guid Flight, int New, int Repeated, int Late, IReadOnlyList<string> Warnings);

/// <summary>Reads a batch that came over HTTP, and hands it to its flight. It works on the node that owns the asset.</summary>
internal sealed class BatchDoor(LiveIngest ingest, LinkBoard links, LoadGauge load)
{
    public async Task<BatchAnswer> AcceptAsync(string asset, byte[] body, CancellationToken cancellation)
    {
        // An overloaded node has no time to read what it will refuse.
        load.CheckRoom();
        MachineModel model = await ingest.ModelAsync(asset, cancellation);
        Link? link = links.Find(asset);
        try
        {
            var (frames, warnings) = BatchReader.Read(body, model);
            IngestReceipt receipt = link is null || frames.Times.Length == 0
                ? await ingest.AcceptAsync(asset, frames)
                : await link.PostAsync(frames, model, cancellation)
                    ?? throw RefusedException.Conflict(
                        $"'{asset}' has no running flight, and starts one only once the machine runs. These frames are not stored.");
            return new BatchAnswer(receipt.Flight, receipt.New, receipt.Repeated, receipt.Late, warnings);
        }
        catch (InvalidInputException error)
        {
            link?.Reject(error.Message);
            throw;
        }
    }
}
