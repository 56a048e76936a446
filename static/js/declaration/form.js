// The declaration form. The server reads and prices everything: this page keeps the rows, shows
// the answers beside their fields, and holds an unsaved copy in the browser.
"use strict";

const QUOTE_DELAY_MS = 250;

// The insured on record

let onRecord = setup.onRecord;

// What came with one NIF must never be saved under another.
function dropRecord() {
  for (const [name, value] of Object.entries(onRecord)) {
    if (control(holder, name).value === value) control(holder, name).value = "";
  }
  onRecord = {};
}

function takeRecord(details) {
  if (onRecord.name || !details.name) return false;
  onRecord = details;
  for (const [name, value] of Object.entries(details)) {
    const input = control(holder, name);
    if (input.value) continue;
    input.value = value;
    if (input === document.activeElement) input.select();
  }
  return true;
}

// The server

let edition = 0;
let timer;

const typed = () => ({ holder: read(holder), rows: [...list.children].map(read) });

async function post(action) {
  const rows = [...list.children];
  const { holder: values, rows: parcels } = typed();
  const csrfmiddlewaretoken = control(form, "csrfmiddlewaretoken").value;
  const body = new URLSearchParams({ ...values, parcels: JSON.stringify(parcels), action, csrfmiddlewaretoken });
  const answer = await ask(location.pathname, { method: "POST", body });
  byId("unreachable").hidden = Boolean(answer);
  for (const each of [...(answer?.problems ?? []), ...(answer?.warnings ?? [])]) each.box = rows[each.row - 1] ?? holder;
  return answer;
}

function show(answer) {
  problems = answer.problems;
  warnings = answer.warnings ?? warnings;
  showProblems();
  if (answer.html === undefined) return;
  byId("quote").innerHTML = answer.html;
  [...list.children].forEach((row, index) => {
    const [label, text] = [row.querySelector("[data-priced]"), answer.parcels[index + 1] ?? ""];
    if (label.textContent !== text) label.textContent = text;
  });
}

async function requote() {
  const asked = edition;
  const answer = await post("quote");
  if (!answer || asked !== edition) return;
  if (takeRecord(answer.onRecord ?? {})) return changed();
  byId("quote").ariaBusy = "false";
  show(answer);
}

function changed() {
  edition++;
  byId("quote").ariaBusy = "true";
  keepDraft();
  clearTimeout(timer);
  timer = setTimeout(requote, QUOTE_DELAY_MS);
}

async function save(action) {
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  edition++;
  clearTimeout(timer);
  const answer = await post(action);
  if (answer?.saved) {
    saved = true;
    stored((storage) => storage.removeItem(setup.draftKey));
    return location.assign(answer.saved);
  }
  form.ariaBusy = byId("quote").ariaBusy = null;
  if (!answer) return;
  refused = true;
  if (takeRecord(answer.onRecord ?? {})) changed();
  show(answer);
  (form.querySelector(".is-invalid") ?? byId("refusal")).focus();
}

// The unsaved copy

let saved = false;

// A browser may forbid storage, or have none left: the form still works without it.
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

function keepDraft() {
  if (saved) return;
  stored((storage) => storage.setItem(setup.draftKey, JSON.stringify({ ...typed(), onRecord, at: Date.now() })));
}

function offerDraft() {
  const draft = stored((storage) => JSON.parse(storage.getItem(setup.draftKey)));
  if (!draft) return false;
  const offer = byId("unsaved");
  const when = new Date(draft.at).toLocaleString("es-ES", { dateStyle: "short", timeStyle: "short" });
  offer.querySelector("strong").textContent = [draft.holder.name, draft.holder.nif, when].filter(Boolean).join(" · ");
  offer.hidden = false;
  const close = () => {
    offer.hidden = true;
    firstField().focus();
  };
  byId("restore").addEventListener("click", () => {
    write(holder, draft.holder);
    showRows(draft.rows);
    onRecord = draft.onRecord;
    changed();
    close();
  });
  byId("forget").addEventListener("click", () => {
    stored((storage) => storage.removeItem(setup.draftKey));
    close();
  });
  return true;
}

// The keyboard

const stops = () => [...form.querySelectorAll("input:not([type=hidden], :disabled), select, #add-parcel")];
const firstField = () => stops()[0];

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    save(form.querySelector("[type=submit]").value);
  } else if (event.altKey && !event.ctrlKey && event.code === "KeyN") {
    event.preventDefault();
    addParcel();
  } else if (event.key === "Enter" && event.target.matches("#declaration :is(input, select)")) {
    event.preventDefault();
    const all = stops();
    const next = all[all.indexOf(event.target) + (event.shiftKey ? -1 : 1)];
    next?.focus();
    next?.select?.();
  }
});

form.addEventListener("input", ({ target }) => {
  touched.delete(target);
  if (target.name === "nif") dropRecord();
  if (target.name === "province") {
    narrowPlaces(target.closest(".parcel"), setup.places);
    control(target.closest(".parcel"), "municipality").value = "";
  }
  changed();
});
form.addEventListener("change", ({ target }) => {
  touched.add(target);
  if (byId("quote").ariaBusy !== "true") showProblems();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  save(event.submitter?.value ?? "save");
});
list.addEventListener("click", ({ target }) => {
  if (target.closest("[data-remove]")) removeParcel(target.closest(".parcel"));
});
byId("add-parcel").addEventListener("click", addParcel);
byId("undo-removal").addEventListener("click", undoRemoval);

showRows(setup.rows);
(offerDraft() ? byId("restore") : firstField()).focus();
if (setup.rows[0].area_ha) requote();
