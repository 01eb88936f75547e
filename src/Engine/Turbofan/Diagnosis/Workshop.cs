using Residua.Engine.Estimation;
using Residua.Engine.Turbofan.Health;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// What all monitors of one model share: the hypotheses, and the spare filters with which they are tried. Noise calls for a
/// search now and then, and so a healthy engine's monitor borrows, and need not allocate.
/// </summary>
internal sealed class Workshop
{
    public Workshop(TurbofanModel model)
    {
        Layout = new StateLayout(model.Instruments, model.File.Monitor.UnrecordedBleed);
        Faults = Hypothesis.Catalogue(Layout, realAir: model.Error.Gustiness > 0);
        FaultsAndShifts = JumpAwareEstimator.Catalogue(Layout);
        int hypotheses = FaultsAndShifts.Length + Layout.TargetOffsets.Length;
        Beliefs = new(() => new Belief(model, Layout), most: 2048);
        Tracks = new(() => new Track(this), most: 512);
        Inquiries = new(() => new Inquiry(hypotheses), most: 64);
        Searches = new(() => new Search(this, hypotheses), most: 64);
        Tapes = new(() => new FilterTape(Layout.Count), most: 32);
    }

    public StateLayout Layout { get; }

    public Hypothesis[] Faults { get; }

    public Hypothesis[] FaultsAndShifts { get; }

    public Pool<Belief> Beliefs { get; }

    public Pool<Track> Tracks { get; }

    public Pool<Inquiry> Inquiries { get; }

    public Pool<Search> Searches { get; }

    public Pool<FilterTape> Tapes { get; }

    /// <summary>Lays in what one monitor needs on a healthy engine.</summary>
    public void Stock()
    {
        Beliefs.Stock(128);
        Tracks.Stock(24);
        Inquiries.Stock(8);
        Searches.Stock(4);
        Tapes.Stock(4);
        TermStack.Stock();
    }

    public Belief Copy(Belief belief)
    {
        Belief copy = Beliefs.Rent();
        copy.CopyFrom(belief);
        return copy;
    }
}
