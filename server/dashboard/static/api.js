// Requests to the service, with its token.

// `parameters` is anything that URLSearchParams takes. A `body` is a form of files, or is sent as JSON.
export async function ask(path, parameters = {}, { method = "GET", body, signal } = {}) {
  const token = sessionStorage.getItem("token");
  const isJson = body && !(body instanceof FormData);
  const headers = {
    // A header holds bytes, and the guard compares them as UTF-8.
    ...(token && { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}` }),
    ...(isJson && { "Content-Type": "application/json" }),
  };
  const request = { method, headers, signal, body: isJson ? JSON.stringify(body) : body };
  const reply = await fetch(`${path}?${new URLSearchParams(parameters)}`, request).catch(() => null);
  const found = await reply?.json().catch(() => undefined);
  signal?.throwIfAborted();
  if (reply?.status === 204 || (reply?.ok && found !== undefined)) return found;
  const message = found?.detail ?? (reply ? `The service answered ${reply.status}.` : "The service does not answer.");
  const about = { status: reply?.status ?? 503, code: found?.code, remedies: found?.remedies ?? [] };
  throw Object.assign(new Error(message), about);
}

export const apiPath = (network, ...rest) => `api/v1/networks/${[network, ...rest].map(encodeURIComponent).join("/")}`;

// Asks again only when the request or the `version` of what it reads has changed, and then drops the earlier request.
export class Resource {
  #key = null;
  #reply = null;
  #controller = null;

  get(path, parameters, version) {
    const key = JSON.stringify([path, `${new URLSearchParams(parameters)}`, version]);
    if (key !== this.#key) {
      this.#controller?.abort();
      [this.#key, this.#controller] = [key, new AbortController()];
      const reply = ask(path, parameters, { signal: this.#controller.signal });
      reply.catch(() => reply === this.#reply && this.drop());
      this.#reply = reply;
    }
    return this.#reply;
  }

  drop() {
    this.#controller?.abort();
    this.#key = this.#reply = null;
  }
}

// Each call starts a turn. A turn's `fresh` awaits a reply, and throws if a newer turn has started by then.
export function turns() {
  let latest;
  return () => {
    latest?.abort();
    const { signal } = (latest = new AbortController());
    return (reply) => reply.finally(() => signal.throwIfAborted());
  };
}

// A request that the API refuses, as one typed into the address bar may be, is answered like one that nothing fits.
export function orRefusal(reply) {
  return reply.catch((error) => {
    if (!(error.status >= 404 && error.status < 500)) throw error;
    return { refusal: error.message };
  });
}

export const isStale = (error) => error.name === "AbortError";
