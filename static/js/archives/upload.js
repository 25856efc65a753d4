// Sends each form that takes a large file to its action, and goes to what that made. A refusal keeps the files chosen.

import { sendByScript } from "../forms.js";
import { post } from "../http.js";

function filled(form) {
  const fields = new FormData();
  let bytes = 0;
  for (const [name, value] of new FormData(form)) {
    if (value instanceof File ? value.name : value) fields.append(name, value);
    bytes += value.size ?? 0;
  }
  const most = Number(form.dataset.mostBytes);
  if (bytes > most) throw new Error(`The file is larger than the limit of ${most / 2 ** 20} MB.`);
  return fields;
}

for (const form of document.querySelectorAll("form[data-most-bytes]")) {
  const [status, alert] = ["[role=status]", "[role=alert]"].map((selector) => form.querySelector(selector));
  sendByScript(form, () => {
    [alert.hidden, status.textContent] = [true, "Sending and reading the file…"];
    return post(form.action, filled(form)).finally(() => (status.textContent = ""));
  }, (error) => {
    [alert.textContent, alert.hidden, status.textContent] = [error.message, false, ""];
  });
}

// These fields exclude each other, so using one sets the others aside.
for (const group of document.querySelectorAll("[data-one-of]")) {
  group.addEventListener("input", ({ target }) => {
    for (const field of group.querySelectorAll("input, select")) if (field !== target) field.value = "";
    if (target.type === "file") group.nextElementSibling.open = true; // what the file does not say
  });
}
