// The organiser's pages: Manage keeps its place, and a class's members are ticked together.

import { byId, remember, remembered } from "./dom.js";

const PLACE_MS = 5 * 60 * 1000;

// A refused form comes back under the address that it was posted to, which can be neither reloaded nor kept current.
const canonical = document.querySelector("link[rel=canonical]");
if (canonical) history.replaceState(null, "", canonical.href);

// The place is measured from the lists, since the banners above them come and go.
function keepPlace(lists) {
  const { tournament } = lists.dataset;
  const place = remembered("place");
  remember("place", null);
  if (place?.tournament === tournament && Date.now() < place.until) scrollBy(0, lists.getBoundingClientRect().top - place.top);
  document.addEventListener("submit", () => {
    if (scrollY) remember("place", { tournament, top: lists.getBoundingClientRect().top, until: Date.now() + PLACE_MS });
  });
}

if (byId("manage")) keepPlace(byId("manage"));
byId("everyone")?.addEventListener("change", ({ target }) => {
  for (const box of document.getElementsByName("member")) box.checked = target.checked;
});
