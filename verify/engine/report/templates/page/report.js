// The page reads in full without this: it adds the filter and the buttons, and unfolds what is
// asked for.
for (const command of document.querySelectorAll(".replay")) {
  const button = document.createElement("button"), label = "Copy the command";
  Object.assign(button, { className: "copy", textContent: label, ariaLive: "polite" });
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(command.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(command);
      button.textContent = "Selected: now copy it";
    }
  });
  button.addEventListener("blur", () => (button.textContent = label));
  command.after(button);
}

const filter = document.querySelector(".filter");
const folds = [...document.querySelectorAll("details")];
// A later run may be written to the same address, and owes nothing to how this one was read.
const run = `${document.querySelector(".facts").textContent} ${folds.length}`;

function show(verdict) {
  for (const choice of filter?.elements.verdict ?? []) choice.checked = choice.value === verdict;
  for (const item of document.querySelectorAll("[data-verdict]")) {
    item.hidden = verdict !== "" && item.dataset.verdict !== verdict;
  }
  for (const topic of document.querySelectorAll(".topic")) {
    topic.hidden = !topic.querySelector("[data-verdict]:not([hidden])");
  }
}

// The browser restores a position in pixels, so the history keeps all that changes the layout.
function remember(address, top) {
  const verdict = filter?.elements.verdict.value ?? "";
  history.replaceState({ run, verdict, top, open: folds.map((fold) => fold.open) }, "", address);
}

function arrive() {
  const target = document.getElementById(location.hash.slice(1));
  if (history.state?.run === run) {
    show(history.state.verdict);
    history.state.open.forEach((open, place) => (folds[place].open = open));
    if (history.state.top !== undefined) scrollTo(0, history.state.top);
  } else if (target?.closest("[hidden]")) {
    show(""); // A link to a claim that the filter hides lifts the filter.
    target.scrollIntoView();
  }
  remember();
}

addEventListener("popstate", arrive);
// On a new load the browser may restore the position before this script has changed the layout.
addEventListener("beforeunload", () => remember(undefined, scrollY));
let pending; // Printing toggles every fold at once.
addEventListener("toggle", () => {
  clearTimeout(pending);
  pending = setTimeout(remember);
}, true);

if (filter) {
  const measure = () => document.documentElement.style.setProperty("--bar", `${filter.offsetHeight}px`);
  filter.hidden = false;
  measure();
  addEventListener("resize", measure);
  filter.addEventListener("change", () => {
    show(filter.elements.verdict.value);
    remember("#run:claims");
    document.getElementById("run:claims").scrollIntoView();
  });
}

arrive();

// Whoever asks how to read the page wants the definitions.
document.querySelector('a[href="#run:method"]').addEventListener("click", () => {
  document.getElementById("run:method").querySelector("details").open = true;
});

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = folds.filter((fold) => !fold.open);
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});
