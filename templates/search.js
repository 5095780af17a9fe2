// Shows the rows of the path map that have every word of the search box.
const box = document.getElementById("find");
const count = document.getElementById("found");
const rows = [...document.querySelectorAll("#paths tbody tr")];
const texts = rows.map(row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase());
function filter() {
  const words = box.value.toLowerCase().split(/\s+/);
  rows.forEach((row, at) => { row.hidden = !words.every(word => texts[at].includes(word)); });
  count.textContent = `${rows.filter(row => !row.hidden).length} of ${rows.length} paths`;
}
box.addEventListener("input", filter);
box.parentElement.hidden = false;
filter();
