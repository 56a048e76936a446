// Forms for a bad line: what is typed stays on the device until the server has it.
"use strict";

(() => {
  const form = document.querySelector("form[data-keep]");
  const part = (name) => form.querySelector(`[data-${name}]`);
  // Signing out forgets all that starts with "tempero-draft:".
  const PREFIX = "tempero-draft:field.";
  const key = `${PREFIX}${form.dataset.keep}.${location.pathname}`;
  const KEPT_MS = 30 * 24 * 3600 * 1000;
  const PATIENCE_MS = form.enctype === "multipart/form-data" ? 600_000 : 30_000;

  const controls = () =>
    [...form.elements].filter(({ name, type }) => name && !["hidden", "file"].includes(type));
  const ticks = ({ type }) => type === "checkbox" || type === "radio";
  const typed = () => Object.fromEntries(controls().map((c) => [c.id, ticks(c) ? c.checked : c.value]));
  const revision = () => form.elements.revision?.value;

  // Storage may be full or switched off, and the form must still work.
  function stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }

  function keep() {
    const draft = { at: Date.now(), revision: revision(), values: typed() };
    stored((storage) => storage.setItem(key, JSON.stringify(draft)));
  }

  function forget() {
    stored((storage) => storage.removeItem(key));
    part("offer").hidden = true;
  }

  function forgetOldDrafts(storage) {
    for (const name of Object.keys(storage).filter((name) => name.startsWith(PREFIX))) {
      if (Date.now() - JSON.parse(storage.getItem(name)).at > KEPT_MS) storage.removeItem(name);
    }
  }

  function offer(draft) {
    part("offer").hidden = false;
    part("offer-stale").hidden = draft.revision === revision();
    part("discard").addEventListener("click", forget);
    part("restore").addEventListener("click", () => {
      for (const control of controls().filter(({ id }) => id in draft.values)) {
        const property = ticks(control) ? "checked" : "value";
        if (control[property] === draft.values[control.id]) continue;
        control[property] = draft.values[control.id];
        control.closest("details")?.setAttribute("open", "");
      }
      part("offer").hidden = true;
      keep();
      calculate();
    });
  }

  const post = (url, signal) =>
    fetch(url, {
      method: "POST",
      body: new FormData(form),
      headers: { "X-Field-Form": "1" },
      redirect: "manual",
      signal,
    });
  const parsed = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");

  let calculation;
  async function calculate() {
    const preview = part("preview");
    if (!preview) return;
    calculation?.abort();
    const { signal } = (calculation = new AbortController());
    preview.ariaBusy = "true";
    let result = null;
    try {
      const response = await post("?preview", signal);
      if (response.ok) result = (await parsed(response)).querySelector("[data-total]");
    } catch {
      if (signal.aborted) return;
    }
    // An amount for other figures than those on the screen is worse than none.
    preview.replaceChildren(...(result ? [result] : []));
    preview.ariaBusy = null;
    part("amount").value = result?.dataset.total ?? "—";
    part("preview-failed").hidden = Boolean(result);
  }

  async function send() {
    const response = await post(location.pathname, AbortSignal.timeout(PATIENCE_MS));
    if (response.type === "opaqueredirect" || [403, 404].includes(response.status)) {
      part("signed-out").hidden = false;
    } else if (!response.ok) {
      part("unsent").hidden = false;
    } else if (response.headers.get("Content-Type") === "application/json") {
      const { next } = await response.json();
      clearTimeout(pause);
      forget();
      location.assign(next);
    } else {
      part("fields").replaceWith((await parsed(response)).querySelector("[data-fields]"));
      part("fields").querySelector(".alert-danger, [data-unconfirmed], :is(input, select, textarea).is-invalid")?.focus();
    }
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    part("unsent").hidden = part("signed-out").hidden = true;
    keep();
    try {
      await send();
    } catch {
      part("unsent").hidden = false;
    }
    form.ariaBusy = null;
  });

  let pause;
  form.addEventListener("input", () => {
    keep();
    clearTimeout(pause);
    pause = setTimeout(calculate, 300);
  });
  window.addEventListener("online", calculate);

  stored(forgetOldDrafts);
  const draft = stored((storage) => JSON.parse(storage.getItem(key)));
  if (draft && JSON.stringify(draft.values) !== JSON.stringify(typed())) offer(draft);
  calculate();
})();
