// Send a problem without leaving the page, so that a refusal keeps the chosen file and the pasted text.

import { sendByScript } from "../forms.js";
import { post } from "../http.js";
import { byId, embedded, notify } from "../page.js";

function wire(id, body, worded = (message) => message) {
  sendByScript(byId(id), (fields) => post("/api/problems", body(fields)), (error) => notify(`${id}-error`, worded(error.message)));
}

function uploaded(fields) {
  const most = Number(byId("upload").dataset.mostBytes);
  const files = [...fields].filter(([, value]) => value instanceof File);
  for (const [name, file] of files) if (!file.name) fields.delete(name);
  if (files.reduce((sum, [, file]) => sum + file.size, 0) > most) throw new Error(`The ${files.length > 1 ? "files are" : "file is"} larger than the limit of ${most / 2 ** 20} MB.`);
  return fields;
}

function answer(format) {
  const button = document.createElement("button");
  button.type = "button";
  button.textContent = [...byId("format").options].find((option) => option.value === format)?.text ?? format;
  button.addEventListener("click", () => {
    byId("format").value = format;
    byId("upload").requestSubmit();
  });
  return button;
}

// The readers ask their questions with the command's flags. Here a button or a field stands for each.
function asked(message) {
  const formats = [...message.matchAll(/--format (\w+)/g)].map((match) => match[1]);
  byId("answers").replaceChildren(...formats.map(answer));
  byId("answers").hidden = !formats.length;
  if (message.includes("--problem N")) {
    byId("which").hidden = false;
    byId("problem").focus();
  }
  return unflagged(message);
}

function unflagged(message) {
  const words = embedded("flags");
  return message.replace(/ \(--format .*\)$/, "").replace(/--([a-z-]+)( [KN]\b)?/g, (flag, name) => words[name] ?? flag);
}

wire("upload", uploaded, asked);
wire("qap", uploaded, unflagged);
wire("grey", (fields) => ({ instance: `grey:${fields.get("rows")}x${fields.get("columns")}:${fields.get("dark")}` }));

// A file and pasted text exclude each other, so typing sets the file aside.
byId("text").addEventListener("input", () => (byId("file").value = ""));
// The number of a problem belongs to one file.
byId("file").addEventListener("change", () => (byId("problem").value = ""));
