// What the page's parts share: finding elements, and turning a form into a message.
import { inline } from './api.js';

// The repeated fields that a text box fills. The server splits an entry at its commas.
const LISTS = ['rooting.outgroup', 'strips'];

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {number | string | undefined} value @returns {string} */
export const score = (value) => (value === undefined ? '' : Number(value).toFixed(3).replace('-', '−'));

/** @param {HTMLInputElement} control @returns {Promise<unknown>} Undefined if it is empty. */
async function valueOf(control) {
  if (control.type === 'checkbox') return control.checked || undefined;
  if (control.files) {
    const files = await Promise.all([...control.files].map(inline));
    return control.multiple && files.length ? files : files[0];
  }
  if (control.type === 'number') return control.value ? control.valueAsNumber : undefined;
  const text = control.value.trim();
  return text && LISTS.includes(control.name) ? [text] : text || undefined;
}

/**
 * Each control that is enabled and not empty sets the field that its name leads to.
 * @param {HTMLFormElement} form
 * @param {string} prefix Only the names that start with it are read.
 * @returns {Promise<any>}
 */
export async function readForm(form, prefix = '') {
  /** @type {any} */
  const message = {};
  for (const control of /** @type {HTMLInputElement[]} */ ([...form.elements])) {
    if (!control.name || control.disabled || !control.name.startsWith(prefix)) continue;
    const [value, path] = [await valueOf(control), control.name.split('.')];
    if (value === undefined) continue;
    path.slice(0, -1).reduce((owner, field) => (owner[field] ??= {}), message)[path[path.length - 1]] = value;
  }
  return message;
}
