// Send a problem without leaving the page, so that a refusal keeps the chosen file and the pasted text.

import { post } from "../http.js";
import { byId, notify } from "../page.js";

function wire(id, body) {
  byId(id).addEventListener("submit", async (event) => {
    event.preventDefault();
    event.submitter.disabled = true;
    try {
      location.assign((await post("/api/problems", body(new FormData(event.target)))).url);
    } catch (error) {
      notify(`${id}-error`, error.message);
    }
    event.submitter.disabled = false;
  });
}

wire("upload", (fields) => {
  const most = Number(byId("upload").dataset.mostBytes);
  if (!byId("file").files.length) fields.delete("file");
  else if (fields.get("file").size > most) throw new Error(`The file is larger than the limit of ${most / 2 ** 20} MB.`);
  return fields;
});
wire("grey", (fields) => ({ instance: `grey:${fields.get("rows")}x${fields.get("columns")}:${fields.get("dark")}` }));

// A file and pasted text exclude each other, so typing sets the file aside.
byId("text").addEventListener("input", () => (byId("file").value = ""));
