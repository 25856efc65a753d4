// Calls to the site's JSON API. A refusal throws an Error whose message is the server's own sentence.
//
//   get(url, parameters?), post(url, body or FormData?), remove(url) -> Promise of the answer
//   saveFile(url, parameters?, part?) downloads the answer, unless it is a refusal; `part` joins the file's name
//   reach(url, options?) is fetch, with a sentence of ours if the server is away
//   reached() takes that sentence off the page; any answer does so

const UNREACHABLE = "The server cannot be reached.";

export function reached() {
  for (const notice of document.querySelectorAll(".notice")) if (notice.textContent === UNREACHABLE) notice.hidden = true;
}

export async function reach(url, options) {
  // After Back, a browser would otherwise answer from its cache.
  const response = await fetch(url, { cache: "no-cache", ...options }).catch(() => Promise.reject(new Error(UNREACHABLE)));
  reached();
  return response;
}

async function respond(url, options) {
  const response = await reach(url, options);
  if (response.ok) return response;
  const { detail: said, field } = (await response.json().catch(() => null)) ?? {};
  const message = typeof said === "string" ? said : `the server answered ${response.status} ${response.statusText}`;
  throw Object.assign(new Error(message[0].toUpperCase() + message.slice(1)), { status: response.status, field });
}

const call = async (url, options) => (await respond(url, options)).json().catch(() => null);

function change(method, url, body) {
  if (body instanceof FormData) return call(url, { method, body });
  return call(url, { method, headers: { "Content-Type": "application/json" }, body: body && JSON.stringify(body) });
}

function address(url, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== "")).toString();
  return query ? `${url}?${query}` : url;
}

export const get = (url, parameters) => call(address(url, parameters));
export const post = (url, body = {}) => change("POST", url, body);
export const remove = (url) => change("DELETE", url);

export async function saveFile(url, parameters, part) {
  const response = await respond(address(url, parameters));
  const link = document.createElement("a");
  const name = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1];
  link.download = part ? name.replace(/(\.\w+)?$/, `-${part}$1`) : name;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
