namespace Residua.Fleet;

/// <summary>Why a well-formed request was refused.</summary>
internal enum Refusal
{
    NotFound,
    Conflict,
    Unavailable,
}

/// <summary>
/// A request can't be met as things stand. Like <see cref="Engine.Models.InvalidInputException"/>, which stands for a
/// request that is wrong in itself, its message names the cause and is fit to show to a user.
/// </summary>
[GenerateSerializer]
internal sealed class RefusedException(Refusal refusal, string message) : Exception(message)
{
    [Id(0)]
    public Refusal Refusal { get; } = refusal;

    public static RefusedException NotFound(string what, object id) => new(Refusal.NotFound, $"There is no {what} '{id}'.");

    public static RefusedException Moving() => new(Refusal.Unavailable, "This asset is moving to another node. Try again in a moment.");

    public static RefusedException Conflict(string message) => new(Refusal.Conflict, message);
}
