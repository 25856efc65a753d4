// Keeps every form with method="post" from being sent twice. base.html loads it on each page.
//
// A form is busy from its first submit until it is refused or edited, or the visitor comes back to its page.
//
//   sendByScript(form, send, onRefused)   for a form that must keep its fields and files when it is refused.
//       send(FormData) -> Promise of what it made, whose `url` is opened. onRefused(error) shows the cause.
//       The field that the server blames gets the focus. A message on a QAP's pins or bans is headed by its label.

const release = (form) => form?.removeAttribute("aria-busy");

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return; // form.method may be a field of that name
  if (form.hasAttribute("aria-busy")) {
    event.preventDefault();
    event.stopPropagation();
  }
  form.setAttribute("aria-busy", "true");
}, { capture: true });
document.addEventListener("input", ({ target }) => release(target.form));
addEventListener("pageshow", ({ persisted }) => persisted && [...document.forms].forEach(release));

function blame(form, error) {
  const field = form.elements[error.field === "flows" ? "file" : error.field];
  if (!field) return;
  if (field.closest("details")) field.closest("details").open = true;
  field.focus();
  if (field.closest(".pairs")) error.message = `${field.labels[0].textContent}: ${error.message[0].toLowerCase()}${error.message.slice(1)}`;
}

export function sendByScript(form, send, onRefused) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      location.assign((await send(new FormData(form))).url);
    } catch (error) {
      release(form);
      blame(form, error);
      onRefused(error);
    }
  });
}
