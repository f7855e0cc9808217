// The server's HTTP/JSON routes, with the user's token.

export class ApiError extends Error {
  /** @param {string} message @param {number} code The gRPC status code. */
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

export const NOT_FOUND = 5;
export const UNAVAILABLE = 14;
export const UNAUTHENTICATED = 16;

/** @param {string} token An empty one signs out. */
export function setToken(token) {
  localStorage.setItem('phylo-token', token);
}

/** @returns {string} */
export function getToken() {
  return localStorage.getItem('phylo-token') ?? '';
}

/** @param {string} path @param {RequestInit} options @returns {Promise<Response>} */
async function request(path, options) {
  const headers = new Headers(options.headers);
  if (getToken()) headers.set('Authorization', `Bearer ${getToken()}`);
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch((error) => {
    throw options.signal?.aborted ? error : new ApiError('The server cannot be reached.', UNAVAILABLE);
  });
  if (!response.ok) {
    const body = await response.json().catch(() => ({ code: UNAVAILABLE }));
    throw new ApiError(body.message ?? `The server answered ${response.status}.`, body.code);
  }
  return response;
}

/** @param {string} method @param {string} path @param {object | Blob} [body] @returns {Promise<any>} */
export async function call(method, path, body) {
  const isFile = body instanceof Blob;
  const headers = { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' };
  const options = body ? { method, headers, body: isFile ? body : JSON.stringify(body) } : { method };
  return (await request(path, options)).json();
}

/**
 * The messages of a streaming call, which come one to a line.
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<any>}
 */
export async function* stream(path, signal) {
  const body = /** @type {ReadableStream} */ ((await request(path, { signal })).body);
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    // A result of many megabytes comes in many pieces, and only the new one is searched.
    const lines = piece.value.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const message of lines.filter(Boolean).map((line) => JSON.parse(line))) {
      if (message.code) throw new ApiError(message.message, message.code);
      yield message;
    }
  }
}

/**
 * A file as an InputFile message. Its bytes are sent as they are, for the server to decode.
 * @param {File} file
 * @returns {Promise<object>}
 */
export function inline(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: String(reader.result).split('base64,')[1] ?? '' });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
