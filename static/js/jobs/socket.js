// A job's socket, kept open. It is a view of the database, so connecting again loses nothing.
//
//   watch(id, { onProgress(message), onBrackets(nodes)?, onLost()?, onNotice(text or null)? })
//   watchOwn(job, handlers)   the same for the job of this page, which also keeps the page's rendered parts current
//
// onProgress gets the snapshot and every batch; docs/api.md has their keys. By default a notice about the
// connection goes into the element #connection.

import { refreshOnChange } from "../fresh.js";
import { get, reached } from "../http.js";
import { notify } from "../page.js";

const SIGNED_OUT = "You are no longer signed in, so this page has stopped following the job. Reload it to sign in again.";
const LAST_WORDS = { 4401: SIGNED_OUT, 4404: "This job has been deleted." }; // by the socket's close code

export function watch(id, { onProgress, onBrackets, onLost, onNotice = (text) => notify("connection", text) }) {
  let [failures, batch] = [0, null];

  // A browser does not tell why a socket was refused, but the API does.
  const isSignedOut = () => get(`/api/jobs/${id}`).then(() => false, ({ status }) => status === 401);

  function connect() {
    const socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}/ws/jobs/${id}/`);
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if (message.type === "brackets") onBrackets?.([...message.nodes, ...message.without_brackets].sort((a, b) => a.at - b.at));
      else if (message.type === "batch" && message.previous !== batch) socket.send(JSON.stringify({ type: "sync" }));
      else if (message.type !== "deleted") {
        [failures, batch] = [0, message.batch];
        reached();
        onNotice(null);
        onProgress(message);
      }
    };
    socket.onclose = async ({ code }) => {
      onLost?.();
      if (code in LAST_WORDS) return onNotice(LAST_WORDS[code]);
      if (failures && await isSignedOut()) return onNotice(SIGNED_OUT);
      if (failures) onNotice("The connection to the server is lost. Trying again; nothing of the job is lost.");
      setTimeout(connect, Math.min(5000, 250 * 2 ** failures++));
    };
  }

  connect();
}

export function watchOwn(job, handlers) {
  const rendered = ({ name, note, options, ended, explanation }) => [name, note, options, ended, explanation];
  refreshOnChange(rendered(job));
  watch(job.id, {
    ...handlers,
    onProgress(message) {
      // The verdict on an import's claim changes the words of every bound on the page.
      if (job.claimed && message.job.status !== job.status) return location.reload();
      refreshOnChange(rendered(message.job));
      handlers.onProgress(message);
    },
  });
}
