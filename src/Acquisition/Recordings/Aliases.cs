using Residua.Acquisition.Recordings.Tables;

namespace Residua.Acquisition.Recordings;

/// <summary>The other names that the field has for a channel. Station numbers follow SAE AS755.</summary>
internal static class Aliases
{
    /// <summary>Each maker measures its exhaust gas temperature at another station.</summary>
    private const string Exhaust = "egt exhaustgastemperature exhaustgastemp gastemp";

    private const string Delivery = "cdp compressordischargepressure";

    /// <summary>All as <see cref="Column.Key"/> gives them.</summary>
    public static string[] Of(string channel)
    {
        string key = Column.Key(channel);
        string usual = key switch
        {
            "n1" => "nf nl nlp nfan xnl fanspeed lpspeed",
            "n2" => "nc nh nhp ncore xnh corespeed hpspeed n2actual",
            "wf" => "ff fuelflow fflow wfuel wfm wf36 wfe",
            "pamb" => "p0 ps0 ps pstatic spress staticpressure ambientpressure",
            "p2" => "pt ptotal totalpressure inletpressure",
            "t2" => "tat totalairtemperature totalairtemp inlettemperature",
            "ps3" or "p3" => Delivery,
            "t3" => "cdt compressordischargetemperature",
            "t45" or "t46" or "t48" => $"itt {Exhaust}",
            "t49" or "t5" or "t50" => Exhaust,
            "egt" => $"t5 t50 t49 {Exhaust}",
            "altitude" => "alt palt hp pressurealtitude pressalt altitudepress altitudestd altstd altistd",
            "mach" => "mn xm m0 machnumber",
            "sat" => "oat tamb t0 ts0 staticairtemperature statictemperature ambienttemperature",
            "alpha" => "aoa angleofattack",
            "beta" => "aos sideslip",
            "airspeed" => "tas trueairspeed",
            "qbar" => "dynamicpressure",
            _ => "",
        };
        string total = key is ['p' or 't', >= '0' and <= '9', ..] ? key.Insert(1, "t") : "";
        return $"{usual} {total}".Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
