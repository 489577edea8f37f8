const narrowWindow = matchMedia("(max-width: 900px)");

async function copy(button) {
  const text = button.dataset.copy;
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A room is served over plain HTTP, where browsers withhold the clipboard interface.
    const field = button.parentNode.appendChild(document.createElement("textarea"));
    field.value = text;
    field.select();
    isCopied = document.execCommand("copy");
    field.remove();
  }
  button.textContent = isCopied ? "Copied" : "Select the link to copy it";
  setTimeout(() => (button.textContent = "Copy link"), 2000);
}

// chart.js does the saving.
function save(button) {
  const plot = document.querySelector(".st-key-figure :is(.js-plotly-plot, .sk-scene)");
  plot?.dispatchEvent(new CustomEvent("save", { detail: button.dataset.save }));
}

function enlarge(button) {
  const code = button.closest("[role=dialog]").querySelector("img");
  code.onclick = () => document.fullscreenElement && document.exitFullscreen();
  code.requestFullscreen?.();
}

function press(event) {
  const button = event.target.closest(".sk-button");
  if (button) (button.dataset.copy ? copy : button.dataset.enlarge ? enlarge : save)(button);
}

// `data` is whether the server takes the window to be narrow. A report reruns the page, so a
// laptop, which is what the server assumes, never sends one.
export default function ({ data, setStateValue }) {
  const report = () => {
    if (narrowWindow.matches !== Boolean(data)) setStateValue("narrow", narrowWindow.matches);
  };
  narrowWindow.onchange = report;
  report();
  document.addEventListener("click", press);
}
