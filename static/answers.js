// Saves each answer as it is typed. Until the server has confirmed it, the answer is also kept in this browser,
// and saving is tried again: after a lost connection, a new login, or a reload.

(() => {
  const form = document.getElementById("answers");
  const bar = form.querySelector(".save-state");
  const items = [...form.querySelectorAll(".item")];
  const TYPING_PAUSE = 500;
  const RETRY = 3000;
  const timers = new Map();
  const sent = new Map();
  let trouble = { text: "", status: 0 };
  let closed = false;

  const fields = (item) => [...item.querySelectorAll("input:not([type=hidden]), select, textarea")];
  const base = (item) => form.elements[`${item.id}-base`];
  const isBox = (field) => field.type === "radio" || field.type === "checkbox";
  const part = (item, field) => field.name.slice(item.id.length + 1);

  function typedIn(item) {
    const given = fields(item).filter((field) => field.value.trim() && (field.checked || !isBox(field)));
    return Object.fromEntries(given.map((field) => [part(item, field), field.value.trim()]));
  }

  function fill(item, typed) {
    for (const field of fields(item)) {
      const value = typed[part(item, field)] ?? "";
      if (isBox(field)) field.checked = field.value === value;
      else field.value = value;
      if (value) field.closest("details")?.setAttribute("open", "");
    }
  }

  // Private windows and full disks refuse to store. The page still holds the answer, and warns before it is left.
  const kept = {
    works: true,
    use(item, action) {
      try {
        return form.dataset.keep ? action(`hepwise-${form.dataset.keep}-${item.id}`) : null;
      } catch {
        this.works = false;
        return null;
      }
    },
    read: (item) => kept.use(item, (key) => JSON.parse(localStorage.getItem(key))),
    write: (item) => kept.use(item, (key) => localStorage.setItem(key, JSON.stringify({ typed: typedIn(item), base: base(item).value }))),
    drop: (item) => kept.use(item, (key) => localStorage.removeItem(key)),
  };

  const any = (status) => items.some((item) => item.dataset.status === status);

  function mark(item, status) {
    item.dataset.status = status;
    const [text, tone] =
      any("failed") ? [trouble.text, "failed"]
      : any("disputed") ? [form.dataset.disputed, "failed"]
      : closed ? [form.dataset.closed, "failed"]
      : any("saving") ? [form.dataset.saving, "saving"]
      : [form.dataset.saved, "saved"];
    if (bar.firstElementChild.textContent !== text) bar.firstElementChild.textContent = text;
    bar.dataset.status = tone;
    bar.hidden = false;
    bar.querySelector("a").hidden = !(any("failed") && trouble.status === 401);
  }

  function saveAfter(item, delay) {
    clearTimeout(timers.get(item));
    timers.set(item, setTimeout(() => htmx.trigger(item, "save"), delay));
  }

  function changed(item, delay) {
    kept.write(item);
    mark(item, item.dataset.status === "failed" ? "failed" : "saving");
    saveAfter(item, delay);
  }

  function confirmed(item, { state, base: digest }) {
    base(item).value = digest;
    closed = state === "closed";
    const faulty = [...item.querySelectorAll(".problem")].map((problem) => problem.dataset.field);
    for (const field of fields(item)) field.ariaInvalid = faulty.includes(field.name) ? "true" : null;
    if (state === "disputed") return mark(item, "disputed");
    if (sent.get(item) !== JSON.stringify(typedIn(item))) return changed(item, TYPING_PAUSE);
    kept.drop(item);
    mark(item, "saved");
  }

  function failed(item, { status, responseText }) {
    const isRefusal = status >= 400 && status < 500;
    trouble = { status, text: isRefusal ? `${form.dataset.unsaved}. ${responseText}` : form.dataset.offline };
    mark(item, "failed");
    if (!isRefusal || status === 401) saveAfter(item, RETRY);
  }

  form.addEventListener("htmx:beforeSend", ({ detail }) => sent.set(detail.elt, JSON.stringify(typedIn(detail.elt))));
  // A captive portal or a proxy may answer 200 in the server's place.
  form.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.xhr.status === 200 && !detail.xhr.responseText.includes("data-base=")) Object.assign(detail, { shouldSwap: false, isError: true });
  });
  form.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (detail.successful) confirmed(detail.elt, detail.elt.querySelector("[data-state]").dataset);
    else failed(detail.elt, detail.xhr);
  });

  form.addEventListener("input", ({ target }) => {
    const item = target.closest(".item");
    if (target.matches("[data-place]") && !byKeyboard) keepPlacesDistinct(item, target);
    changed(item, isBox(target) || target.matches("select") ? 0 : TYPING_PAUSE);
  });

  // The keys pass through other options on their way, so their choice counts only once the list is left.
  let byKeyboard = false;
  for (const name of ["keydown", "pointerdown"]) form.addEventListener(name, () => { byKeyboard = name === "keydown"; });
  form.addEventListener("focusout", ({ target }) => {
    const item = target.closest(".item");
    if (target.matches("[data-place]") && keepPlacesDistinct(item, target)) changed(item, 0);
  });

  // Choosing a condition that already has a place takes it from there.
  function keepPlacesDistinct(item, chosen) {
    const others = [...item.querySelectorAll("[data-place]")].filter((place) => place !== chosen);
    const twin = others.find((place) => place.value && place.value === chosen.value);
    if (!twin) return false;
    const free = [...twin.options].filter(({ value }) => value && !others.some((place) => place.value === value));
    twin.value = free.length === 1 ? free[0].value : "";
    return true;
  }

  function move(item, button) {
    const places = [...item.querySelectorAll("[data-place]")];
    const here = button.closest("li").querySelector("[data-place]");
    const there = places[places.indexOf(here) + Number(button.dataset.move)];
    [here.value, there.value] = [there.value, here.value];
    const onward = there.closest("li").querySelector(`[data-move="${button.dataset.move}"]`);
    (onward.disabled ? there : onward).focus();
  }

  function settle(item, button) {
    const { rival, rivalBase } = button.closest("[data-rival]").dataset;
    base(item).value = rivalBase;
    if (button.dataset.keepAnswer === "other") fill(item, JSON.parse(rival));
    fields(item)[0].focus();
  }

  form.addEventListener("click", ({ target }) => {
    const item = target.closest(".item");
    if (target.dataset.move) move(item, target);
    else if (target.dataset.keepAnswer) settle(item, target);
    else return;
    changed(item, 0);
  });

  // Some browsers turn the wheel over a focused list into a change of its value. The listener must not be passive:
  // a passive one runs after the page has scrolled, when something else is under the pointer.
  for (const list of form.querySelectorAll("select")) list.addEventListener("wheel", () => list.blur(), { passive: false });

  // Enter moves on to the next field, as people expect, instead of sending the page.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    const texts = [...form.querySelectorAll("input[type=text]")];
    if (texts.includes(event.target)) texts[texts.indexOf(event.target) + 1]?.focus();
  });

  // A button waits until everything is confirmed, so that a failure leaves the expert on this page.
  let waiting = null;
  form.addEventListener("submit", (event) => {
    const unsettled = () => items.filter((item) => ["saving", "failed", "disputed"].includes(item.dataset.status));
    clearInterval(waiting);
    if (!unsettled().length) return;
    event.preventDefault();
    for (const item of unsettled()) {
      mark(item, "saving");
      saveAfter(item, 0);
    }
    waiting = setInterval(() => {
      if (any("saving")) return;
      clearInterval(waiting);
      if (unsettled().length) unsettled()[0].scrollIntoView({ block: "center" });
      else form.requestSubmit(event.submitter);
    }, 50);
  });

  addEventListener("beforeunload", (event) => {
    if (form.dataset.keep && (any("failed") || (any("saving") && !kept.works))) event.preventDefault();
  });

  document.addEventListener("DOMContentLoaded", () => {
    for (const item of items) {
      item.querySelector(".feedback").dataset.unsaved = form.dataset.unsaved;
      const unsent = kept.read(item);
      if (!unsent) continue;
      fill(item, unsent.typed);
      base(item).value = unsent.base;
      changed(item, 0);
    }
  });
})();
