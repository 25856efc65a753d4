// Calls to the site's JSON API. A refusal throws an Error whose message is the server's own sentence.
//
//   get(url, parameters?), post(url, body?), remove(url) -> Promise of the answer

async function call(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Error("The server cannot be reached.");
  }
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  const said = answer?.detail;
  const message = typeof said === "string" ? said : `the server answered ${response.status} ${response.statusText}`;
  throw Object.assign(new Error(message[0].toUpperCase() + message.slice(1)), { status: response.status });
}

function change(method, url, body) {
  const headers = { "Content-Type": "application/json" };
  return call(url, { method, headers, body: body && JSON.stringify(body) });
}

export function get(url, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== "")).toString();
  return call(query ? `${url}?${query}` : url);
}

export const post = (url, body = {}) => change("POST", url, body);
export const remove = (url) => change("DELETE", url);
