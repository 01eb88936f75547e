// A native modal dialog holds the focus, closes on Escape and gives the focus back. It may be gone when its action ends.
window.residuaDialog = {
  open: dialog => dialog?.showModal?.(),
  close: dialog => dialog?.close?.(),
};
