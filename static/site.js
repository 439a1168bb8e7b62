// Small comforts on every page. Nothing depends on them.

document.documentElement.classList.add("js");

htmx.onLoad((root) => {
  const format = new Intl.DateTimeFormat(document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang, {
    year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short",
  });
  for (const time of root.querySelectorAll("time[datetime]")) time.textContent = format.format(new Date(time.dateTime));

  for (const button of root.querySelectorAll("[data-copy]")) {
    button.hidden = !navigator.clipboard;
    button.addEventListener("click", async () => {
      await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).value);
      button.textContent = button.dataset.done;
    });
  }
});

// A double click sends a form once.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (event.timeStamp - (form.sentAt ?? -Infinity) < 1500) event.preventDefault();
  else form.sentAt = event.timeStamp;
});
addEventListener("pageshow", () => {
  for (const form of document.forms) delete form.sentAt;
});

// Some browsers turn the wheel over a focused list into a change of its value.
document.addEventListener("wheel", ({ target }) => {
  if (target === document.activeElement && target.matches("select, [type=range]")) target.blur();
}, { passive: true });

// A part of a page that could not be loaded says so, instead of staying as it was.
for (const name of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(name, ({ detail }) => {
    if (detail.elt.closest("#answers")) return;
    const note = Object.assign(document.createElement("p"), { className: "problem", role: "alert" });
    note.textContent = detail.xhr.responseText || "This could not be loaded. Check your connection, and reload the page.";
    if (detail.target.firstElementChild?.matches("p.problem")) detail.target.firstElementChild.remove();
    detail.target.prepend(note);
  });
}
