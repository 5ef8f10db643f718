// Reads the keyboard.

/**
 * Such as "B", "F2" or "Ctrl+Shift+Z". A Mac's command key counts as Ctrl.
 * @param {KeyboardEvent} event
 */
export function nameOfKey(event) {
  const control = event.ctrlKey || event.metaKey;
  const modifiers = `${control ? 'Ctrl+' : ''}${event.altKey ? 'Alt+' : ''}${control && event.shiftKey ? 'Shift+' : ''}`;
  return modifiers + (event.key.length === 1 ? event.key.toUpperCase() : event.key);
}

/**
 * Whether the event belongs to a control or a dialog.
 * @param {Event} event
 */
export function isTyping({target}) {
  return Boolean(document.querySelector('dialog')) || (target instanceof Element && Boolean(target.closest('input, textarea, select')));
}
