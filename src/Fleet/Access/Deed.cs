namespace Residua.Fleet.Access;

/// <summary>What a route, a hub method, a page or a control does. Access is granted, and the audit log kept, in these terms.</summary>
public enum Deed
{
    /// <summary>Nobody has said what it does, so it takes an admin.</summary>
    Unstated,
    Read,
    SendFrames,
    StartFlight,
    EndFlight,
    UploadRecording,
    Inject,
    RemoveInjection,
    ResetBaseline,
    AcknowledgeAlert,
    ShelveAlert,
    CloseAlert,
    JudgeAlert,
    AddNote,
    DiagnoseAgain,
    RecordMaintenance,
    DeleteMaintenance,
    CreateAsset,
    ChangeAsset,
    StoreModel,
    SetUp,
    ImportSnapshots,
    CreateKey,
    RevokeKey,

    /// <summary>Reads keys, set-ups, the audit log or the webhook's deliveries.</summary>
    Oversee,
    SignIn,
}

internal static class Deeds
{
    public static Role LeastRole(this Deed deed) => deed switch
    {
        Deed.Read or Deed.SignIn => Role.Viewer,
        Deed.SendFrames or Deed.StartFlight or Deed.EndFlight or Deed.UploadRecording
            or Deed.Inject or Deed.RemoveInjection or Deed.ResetBaseline
            or Deed.AcknowledgeAlert or Deed.ShelveAlert or Deed.CloseAlert or Deed.JudgeAlert
            or Deed.AddNote or Deed.DiagnoseAgain or Deed.RecordMaintenance or Deed.DeleteMaintenance => Role.Operator,
        _ => Role.Admin,
    };

    /// <summary>Frames come many times a second, and their flight is their record.</summary>
    public static bool IsAudited(this Deed deed) => deed is not (Deed.Read or Deed.Oversee or Deed.SendFrames);
}
