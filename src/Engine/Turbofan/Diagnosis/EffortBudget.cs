namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>How much <see cref="HybridKalmanFilter.Effort"/> a hypothesis tracker may spend on a frame.</summary>
/// <param name="usual">For a frame of 20 ms. The default keeps such a frame under a millisecond.</param>
internal sealed class EffortBudget(int usual = 600)
{
    private const double Period = 0.02;

    /// <summary>Searches get this much however many tracks there are, which is more than their own forks need to keep up.</summary>
    private const int LeastForSearches = 350;

    /// <summary>One frame in so many may take this much more, which ends the search for an abrupt event at once.</summary>
    private const int Spurt = 2000, FramesPerSpurt = 2000;

    private long nextSpurt;

    /// <summary>A slower frame has more time, and each replay of it takes more steps too.</summary>
    public int ForFrame(double interval) => (int)(usual * Math.Pow(Math.Clamp(interval / Period, 1, 100), 2));

    /// <param name="left">What the tracks have left of this frame's effort.</param>
    /// <param name="urgent">Whether an abrupt event is waiting to be named.</param>
    /// <param name="frame">The frame's number.</param>
    public int ForSearches(int left, bool urgent, long frame)
    {
        if (urgent && frame >= nextSpurt)
        {
            (left, nextSpurt) = (left + Spurt, frame + FramesPerSpurt);
        }

        return Math.Max(left, LeastForSearches);
    }
}
