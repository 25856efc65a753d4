// Sends each form that takes a large file to its action, and goes to what that made. A refusal keeps the files chosen.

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

async function send(event) {
  event.preventDefault();
  const form = event.target;
  const [button, status, alert] = ["button", "[role=status]", "[role=alert]"].map((selector) => form.querySelector(selector));
  [button.disabled, alert.hidden, status.textContent] = [true, true, "Sending and reading the file…"];
  try {
    location.assign((await post(form.action, filled(form))).url);
  } catch (error) {
    [alert.textContent, alert.hidden] = [error.message, false];
  }
  [button.disabled, status.textContent] = [false, ""];
}

for (const form of document.querySelectorAll("form[data-most-bytes]")) form.addEventListener("submit", send);

// These fields exclude each other, so using one sets the others aside.
for (const group of document.querySelectorAll("[data-one-of]")) {
  group.addEventListener("input", ({ target }) => {
    for (const field of group.querySelectorAll("input, select")) if (field !== target) field.value = "";
    if (target.type === "file") group.nextElementSibling.open = true; // what the file does not say
  });
}
