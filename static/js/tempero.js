// Behaviour that templates ask for with data- attributes: the security policy allows no inline script.
"use strict";

(() => {
  const within = (root, selector) => [
    ...(root.matches(selector) ? [root] : []),
    ...root.querySelectorAll(selector),
  ];

  function enhanceSelect(select) {
    if (select.tomselect) return;
    const control = new TomSelect(select, {
      maxOptions: 200,
      selectOnTab: true,
      plugins: select.multiple ? ["remove_button"] : [],
      render: {
        no_results: (_, escape) =>
          `<div class="no-results">${escape(document.body.dataset.noMatches)}</div>`,
      },
    });
    // Tom Select moves the label to its own input and leaves the rest behind.
    const label = control.focus_node.getAttribute("aria-labelledby");
    if (label) select.setAttribute("aria-labelledby", label);
    for (const name of ["aria-label", "aria-describedby", "aria-invalid"]) {
      if (select.hasAttribute(name)) control.focus_node.setAttribute(name, select.getAttribute(name));
    }
  }

  function focusFirstError(root) {
    const field = root.querySelector("form[method=post] :is(input, select, textarea).is-invalid");
    const target = field ?? root.querySelector("form[method=post] .alert-danger");
    if (!target) return;
    if (!field) target.tabIndex = -1;
    (target.tomselect ?? target).focus();
  }

  function countSelected(form) {
    const boxes = [...form.querySelectorAll("input[name=selected]")];
    const ticked = boxes.filter((box) => box.checked).length;
    const all = form.querySelector("[data-select-all]");
    all.checked = ticked > 0 && ticked === boxes.length;
    all.indeterminate = ticked > 0 && ticked < boxes.length;
    for (const button of form.querySelectorAll("[data-needs-selection]")) button.disabled = !ticked;
    const total = ticked + Number(form.querySelector("[data-stands-for]:checked")?.dataset.standsFor ?? 0);
    const shown = form.querySelector("[data-selected-count]");
    if (shown) shown.value = total.toLocaleString(document.documentElement.lang, { useGrouping: true });
  }

  htmx.onLoad((root) => {
    within(root, "select[data-tom-select]").forEach(enhanceSelect);
    within(root, "[data-select-all]").forEach((box) => countSelected(box.form));
    // Not after a swap: a form that checks itself while being typed in must keep the cursor.
    if (root !== document.body) return;
    document.querySelector(".sidebar [aria-current]")?.scrollIntoView({ block: "nearest" });
    focusFirstError(root);
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.form?.querySelector("[data-select-all]")) return;
    if (target.matches("[data-select-all], [data-stands-for]")) {
      for (const box of target.form.querySelectorAll("input[name=selected]")) box.checked = target.checked;
      if (!target.checked) target.form.querySelectorAll("[data-stands-for]").forEach((box) => (box.checked = false));
    }
    countSelected(target.form);
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-print]")) window.print();
  });

  // A second click is dropped rather than the button disabled, which would lose its name and value.
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
    const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
    if (form.ariaBusy === "true" || (question && !window.confirm(question))) {
      event.preventDefault();
    } else if (!form.matches("[data-repeatable]") && !event.submitter?.matches("[data-repeatable]")) {
      form.ariaBusy = "true";
    }
  });

  // Forms keep unsaved copies in the browser, and the next person at this desk must not find them.
  document.addEventListener("submit", ({ target }) => {
    if (!target.matches("[data-forget-drafts]")) return;
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith("tempero-draft:")) localStorage.removeItem(key);
    }
  });

  window.addEventListener("pageshow", () => {
    for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
  });

  for (const name of ["htmx:sendError", "htmx:responseError", "htmx:beforeSwap"]) {
    document.addEventListener(name, ({ detail }) => {
      const notice = document.getElementById("request-failed");
      if (notice) notice.hidden = name === "htmx:beforeSwap" && !detail.isError;
    });
  }
})();
