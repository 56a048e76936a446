// Shows the server's problems and warnings beside their fields, and the problems in a summary.
"use strict";

let problems = [];
let warnings = [];
let refused = false;
const touched = new WeakSet();

function inputOf({ field, box }) {
  const input = field && control(box, field);
  return input && input.type !== "hidden" ? input : null;
}

// With a parcel typed in full, whatever still keeps the receipt away is worth showing at once.
function blocksReceipt({ field, row, box }) {
  const begun = (parcel) => ["area_ha", "yield_kg_ha"].every((name) => control(parcel, name).value);
  return row ? begun(box) && control(box, field)?.value : ["modality", "signed_on"].includes(field) && begun(list);
}

function mark(input, message, id) {
  const note = Object.assign(document.createElement("div"), { id, textContent: message });
  note.className = "invalid-feedback";
  input.closest(".mb-3").append(note);
  input.classList.add("is-invalid");
  input.setAttribute("aria-invalid", "true");
  describe(input, id);
}

function describe(input, id) {
  const before = input.getAttribute("aria-describedby") ?? "";
  input.dataset.help ??= before;
  input.setAttribute("aria-describedby", `${id} ${before}`);
}

// A parcel's fields are too narrow for a sentence, so it goes under their line and names its own.
function warn(input, message, id) {
  const note = Object.assign(document.createElement("div"), { id, className: "doubt tone-warning" });
  const label = document.createElement("strong");
  label.textContent = `${input.labels[0].firstChild.textContent.trim()}: `;
  note.append(label, message);
  (input.closest(".parcel-line") ?? input.closest(".mb-3")).append(note);
  input.classList.add("is-doubtful");
  describe(input, id);
}

function summaryItem(problem, input) {
  const title = problem.box.querySelector(".parcel h2")?.textContent;
  const label = input?.type === "checkbox" ? "" : input?.labels[0]?.firstChild.textContent.trim();
  const item = document.createElement("li");
  const text = input ? Object.assign(document.createElement("a"), { href: `#${input.id}` }) : item;
  text.textContent = [[title, label].filter(Boolean).join(", "), problem.message].filter(Boolean).join(": ");
  if (input) item.append(text);
  return item;
}

// Until a save is refused, a field is marked only once it has been left or the receipt awaits it.
function showProblems() {
  for (const note of form.querySelectorAll(".invalid-feedback, .doubt")) note.remove();
  for (const input of form.querySelectorAll(".is-invalid, .is-doubtful")) {
    input.classList.remove("is-invalid", "is-doubtful");
    input.removeAttribute("aria-invalid");
    input.setAttribute("aria-describedby", input.dataset.help);
  }
  const items = [];
  problems.forEach((problem, index) => {
    const input = inputOf(problem);
    const due = refused || touched.has(input) || (blocksReceipt(problem) && input !== document.activeElement);
    if (input && due) mark(input, problem.message, `problem-${index}`);
    if (items.length < 12 && (refused || !input)) items.push(summaryItem(problem, input));
  });
  warnings.forEach((warning, index) => {
    const input = inputOf(warning);
    if (input && !input.matches(".is-invalid")) warn(input, warning.message, `warning-${index}`);
  });
  byId("refusal").querySelector("ul").replaceChildren(...items);
  byId("refusal").querySelector("strong").hidden = !refused;
  byId("refusal").hidden = !items.length;
}
