// Each line needs more than the floor has.
AbortSignal.timeout(1);
navigator.userActivation?.hasBeenActive;
const { userActivation } = navigator;
navigator["userActivation"];
new URLSearchParams().size;
new Map().keys().map(String);
new Set().union(new Set());
Object.groupBy([], String);
(list) => list.toSorted();
(target) => target.checkVisibility();
requestIdleCallback(print);
window.requestIdleCallback(print);
new OffscreenCanvas(1, 1);
addEventListener("scrollend", print);
/(?<=a)b/;
class Early { static {} }
/[a--b]/v;
