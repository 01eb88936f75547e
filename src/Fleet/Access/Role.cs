namespace Residua.Fleet.Access;

/// <summary>What someone may do. From <see cref="Viewer"/> up, each role includes the one before.</summary>
public enum Role
{
    /// <summary>Sends one asset's data, and does nothing else.</summary>
    Ingest,
    Viewer,
    Operator,
    Admin,
}
