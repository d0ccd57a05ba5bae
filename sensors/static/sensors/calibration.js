// Shows only the figures of the curve that is chosen.
function showChosen() {
  for (const input of document.querySelectorAll("[data-stage]")) {
    const chosen = input.form.elements[`${input.dataset.stage}_type`].value;
    input.closest(".field").hidden = !input.dataset.types.split(" ").includes(chosen);
  }
}
document.addEventListener("change", showChosen);
showChosen();
