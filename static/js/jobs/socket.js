// A job's socket, kept open. It is a view of the database, so connecting again loses nothing.
//
//   watch(id, { onProgress(message), onBrackets(nodes)?, onNotice(text or null)? })
//
// onProgress gets the snapshot and every batch; docs/api.md has their keys. By default a notice about the
// connection goes into the element #connection.

import { notify } from "../page.js";

export function watch(id, { onProgress, onBrackets, onNotice = (text) => notify("connection", text) }) {
  let [failures, batch, deleted] = [0, null, false];

  function connect() {
    const socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}/ws/jobs/${id}/`);
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if (message.type === "brackets") onBrackets?.([...message.nodes, ...message.without_brackets].sort((a, b) => a.at - b.at));
      else if (message.type === "deleted") deleted = true;
      else if (message.type === "batch" && message.previous !== batch) socket.send(JSON.stringify({ type: "sync" }));
      else {
        [failures, batch] = [0, message.batch];
        onNotice(null);
        onProgress(message);
      }
    };
    socket.onclose = () => {
      if (deleted) return onNotice("This job has been deleted.");
      if (failures) onNotice("The connection to the server is lost. Trying again; nothing of the job is lost.");
      setTimeout(connect, Math.min(5000, 250 * 2 ** failures++));
    };
  }

  connect();
}
