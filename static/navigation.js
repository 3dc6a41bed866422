"use strict";

// The sidebar's groups stay as they were left, and the one with this page in it is open.
for (const group of document.querySelectorAll(".sidebar [data-group]")) {
  const key = `sidebar:${group.dataset.group}`;
  const left = localStorage.getItem(key);
  group.open = !!group.querySelector('[aria-current="page"]') || (left ? left === "open" : group.open);
  group.firstElementChild.addEventListener("click", () => localStorage.setItem(key, group.open ? "closed" : "open"));
}
const current = document.querySelector('.sidebar [aria-current="page"]');
const menu = current?.closest("nav");
if (menu) menu.scrollTop = Math.max(0, current.offsetTop + 3 * current.offsetHeight - menu.clientHeight);

document.addEventListener("keydown", (event) => {
  if (event.key === "k" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    document.querySelector(".finder input").focus();
  }
});
