// The page reads in full without this: it adds the filter, and unfolds what is asked for.
const filter = document.querySelector(".filter");

function show(verdict) {
  for (const item of document.querySelectorAll("[data-verdict]")) {
    item.hidden = verdict !== "" && item.dataset.verdict !== verdict;
  }
  for (const topic of document.querySelectorAll(".topic")) {
    topic.hidden = !topic.querySelector("[data-verdict]:not([hidden])");
  }
}

if (filter) {
  filter.hidden = false;
  filter.reset();
  filter.addEventListener("change", () => {
    show(filter.elements.verdict.value);
    document.getElementById("run:claims").scrollIntoView();
  });
  // A link to a claim that the filter hides lifts the filter.
  document.addEventListener("click", (event) => {
    const target = event.target.closest("a")?.getAttribute("href").slice(1);
    if (target && document.getElementById(target)?.closest("[hidden]")) {
      filter.reset();
      show("");
    }
  });
}

// Whoever asks how to read the page wants the definitions.
document.querySelector('a[href="#run:method"]').addEventListener("click", () => {
  document.getElementById("run:method").querySelector("details").open = true;
});

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});
