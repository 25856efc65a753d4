// The launch form says what the chosen method does with each option that is left alone, and fits its hints
// to the chosen instance.

import { get } from "../http.js";
import { byId, embedded } from "../page.js";

const TYPING_MILLISECONDS = 250;
const PROBLEM_FIELDS = ["instance", "problem", "editing", "at_most", "at_least", "ones", "zeros", "place", "forbid"];
const form = byId("launch");
const hintOf = (field) => byId(`${field.id}_helptext`);

function followMethod() {
  const presets = embedded("presets");
  const preset = presets[form.elements.method.value];
  for (const name of Object.keys(presets.cuts)) {
    form.elements[name].options[0].text = preset ? `${preset[name]} (method’s)` : "as each method";
  }
}

function followInstance() {
  const { instance, problem } = form.elements;
  const describing = PROBLEM_FIELDS.map((name) => form.elements[name]).filter(Boolean);
  const general = [...form.elements].filter(hintOf).map((field) => [field, hintOf(field).textContent, field.placeholder]);
  let timer;

  async function fit() {
    const asked = timer;
    const found = await get(form.dataset.hints, Object.fromEntries(describing.map(({ name, value }) => [name, value]))).catch(() => null);
    if (!found || asked !== timer) return;
    for (const [field, hint, placeholder] of general) {
      hintOf(field).textContent = found.hints[field.name] ?? hint;
      if (placeholder) field.placeholder = found.placeholders[field.name] ?? placeholder;
    }
  }

  function changed() {
    instance.disabled = Boolean(problem?.value);
    clearTimeout(timer);
    timer = setTimeout(fit, timer ? TYPING_MILLISECONDS : 0);
  }

  for (const field of describing) field.addEventListener("input", changed);
  changed();
}

if (form) {
  form.addEventListener("change", followMethod);
  followMethod();
  if (form.dataset.hints) followInstance();
  form.querySelector("[aria-invalid]")?.focus();
}
