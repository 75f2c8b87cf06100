// Cite an entry of the ledger, and look one up on the scoreboard.
(() => {
  const make = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };
  const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);

  const { pages, entries } = JSON.parse(document.getElementById("citations").textContent);
  let panel;

  function cite(id, opener) {
    panel?.remove();
    if (!Object.hasOwn(entries, id)) return;
    const link = new URL(`${pages[id.split("--")[0]].replace("#", "")}#${id}`, location.href.split(/[?#]/)[0]).href;
    const text = make("p", { className: "citation-text" }, `${entries[id]} `, make("a", { href: link }, link));
    const status = make("span", { role: "status" });
    const copy = (node) => async () => {
      getSelection().selectAllChildren(node);
      try {
        await navigator.clipboard.writeText(node.textContent);
        status.textContent = "Copied.";
      } catch {
        status.textContent = "Selected: copy it with your keyboard or menu.";
      }
    };
    const close = () => {
      panel.remove();
      opener?.focus();
    };
    const first = button("Copy citation", copy(text));
    panel = make("aside", { className: "cite-panel", ariaLabel: "Cite this entry" },
      text, first, button("Copy link", copy(text.lastChild)), button("Close", close), status);
    panel.onkeydown = (event) => event.key === "Escape" && close();
    document.querySelector("article").append(panel);
    if (opener) first.focus();
  }

  const citeTarget = () => cite(decodeURIComponent(location.hash.slice(1)));
  addEventListener("hashchange", citeTarget);
  citeTarget();
  // An entry's own name or number, in its apparatus, links to itself.
  document.querySelector("article").addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    const id = link && decodeURIComponent(link.hash.slice(1));
    if (id && link.closest("[id]").id === id) setTimeout(() => cite(id, link), 50);
  });

  const form = document.querySelector("form.lookup");
  if (!form) return;

  // Neither case, accents, the decimal mark nor the kind of minus sign matters.
  const plain = (text) =>
    text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[−–—]/g, "-").replace(/(\d),(?=\d)/g, "$1.");
  const rows = [...document.querySelectorAll("table.entries tbody tr")].map((row) => {
    const text = plain(`${[...row.querySelectorAll("th, td")].map((cell) => cell.textContent).join(" ")} ${row.id}`);
    row.lastChild.append(button("Cite", (event) => cite(row.id, event.target), { ariaLabel: `Cite ${row.id}` }));
    return { row, text };
  });

  function narrow() {
    const chosen = [...new FormData(form)].filter(([, value]) => value);
    const words = plain(form.elements.q.value).split(/\s+/);
    const fits = ({ row, text }) =>
      words.every((word) => text.includes(word)) &&
      chosen.every(([name, value]) => name === "q" || row.dataset[name] === value);
    const count = rows.filter((entry) => !(entry.row.hidden = !fits(entry))).length;
    form.querySelector("[role=status]").textContent = `${count} of ${rows.length} entries`;
    return chosen;
  }

  for (const [name, value] of new URLSearchParams(location.search)) {
    const field = form.elements.namedItem(name);
    if (field) field.value = value;
  }
  form.hidden = false;
  form.onsubmit = (event) => event.preventDefault();
  form.oninput = () => history.replaceState(null, "", `?${new URLSearchParams(narrow())}#every-entry`);
  narrow();
})();
