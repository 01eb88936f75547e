// The viewer's display choices, kept in this browser.
window.residuaPreferences = (() => {
  const key = "residua.preferences";

  function stored() {
    try {
      return JSON.parse(localStorage.getItem(key)) ?? {};
    } catch {
      return {};
    }
  }

  function applyTheme(theme) {
    document.documentElement.dataset.theme = theme ?? "auto";
    window.dispatchEvent(new Event("residua-theme"));
  }

  applyTheme(stored().theme);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => window.dispatchEvent(new Event("residua-theme")));

  return {
    load: () => ({
      theme: String(stored().theme ?? "auto"),
      usUnits: stored().usUnits === true,
      localTime: stored().localTime === true,
      zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    }),
    save(preferences) {
      applyTheme(preferences.theme);
      try {
        localStorage.setItem(key, JSON.stringify(preferences));
      } catch {
        // Storage is switched off: the choice lasts as long as the page.
      }
    },
  };
})();
