// The launch form says what the chosen method does with each option that is left alone.

import { byId, embedded } from "../page.js";

const form = byId("launch");

function followChoices() {
  const { method, instance, problem } = form.elements;
  for (const [name, words] of Object.entries(embedded("presets")[method.value])) form.elements[name].options[0].text = `${words} (method’s)`;
  instance.disabled = Boolean(problem?.value);
}

if (form) {
  form.addEventListener("change", followChoices);
  followChoices();
  form.querySelector("[aria-invalid]")?.focus();
}
