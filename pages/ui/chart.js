// One chart for each place on the page. They outlive Streamlit's elements, so none is built twice.
const charts = new Map();
const hosts = new Map(); // each of Streamlit's elements, to what it was last asked to show
let loading;

// Plotly fails if it is asked to draw a chart that it is still drawing.
let queue = Promise.resolve();
function inTurn(task, onError = console.error) {
  queue = queue.then(task).catch(onError);
}

function loadPlotly(address) {
  loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = resolve;
    script.onerror = (error) => {
      loading = undefined;
      reject(error);
    };
    document.head.append(script);
  });
  return loading;
}

function themeOf(element) {
  const style = getComputedStyle(element);
  const [color, paper, family] = ["text-color", "background-color", "font"].map((name) =>
    style.getPropertyValue(`--st-${name}`).trim(),
  );
  const faint = "rgba(128, 128, 128, 0.2)";
  const axis = { gridcolor: faint, zerolinecolor: faint, tickcolor: faint, title: { font: { size: 13 } } };
  return {
    font: { color, family },
    paper_bgcolor: paper,
    plot_bgcolor: paper,
    xaxis: { ...axis, showgrid: false, zeroline: false },
    yaxis: axis,
    legend: { valign: "top", bgcolor: "rgba(0, 0, 0, 0)", title: { side: "top" } },
    hoverlabel: { bgcolor: paper, bordercolor: "gray", font: { color, family } },
    coloraxis: { colorbar: { thickness: 16, outlinewidth: 0, len: 0.8, title: { font: { size: 13 } } } },
  };
}

// The frame and zoom on screen, laid out anew in a font that the file can count on.
function save(plot, filename, format) {
  const layout = structuredClone(plot.layout);
  layout.template.layout.font.family = "Arial, Helvetica, sans-serif";
  const [slider] = layout.sliders ?? [];
  if (slider && layout.title) {
    const { active } = plot._fullLayout.sliders[0];
    const words = slider.currentvalue.prefix.replace(/^Drag [^:.]*[:.] /, "");
    layout.title.text += `<br>Shown: ${words}${slider.steps[active].label}`;
    layout.title.pad.b += 1.3 * layout.title.font.size;
    layout.margin.b = Math.max(50, layout.margin.b - 56);
    delete layout.sliders;
  }
  const size = { width: plot.clientWidth, height: plot.clientHeight, scale: format === "png" ? 2 : 1 };
  Plotly.downloadImage({ data: plot.data, layout }, { filename, format, ...size });
}

function buttons(name) {
  const camera = { name: "Save as PNG", icon: Plotly.Icons.camera, click: (plot) => save(plot, name, "png") };
  const corners = "M0 0H3V1H1V3H0ZM6 0H9V3H8V1H6ZM0 6H1V8H3V9H0ZM8 6H9V9H6V8H8Z";
  const fullScreen = {
    name: "Full screen",
    icon: { width: 9, height: 9, path: corners },
    click: (plot) => (document.fullscreenElement ? document.exitFullscreen() : plot.requestFullscreen()),
  };
  return [[camera, "zoom2d", "pan2d", "resetScale2d", ...(document.fullscreenEnabled ? [fullScreen] : [])]];
}

function newChart(name) {
  const plot = document.createElement("div");
  plot.role = "figure";
  plot.addEventListener("save", (event) => save(plot, name, event.detail));
  const chart = { plot, name, config: { displaylogo: false, modeBarButtons: buttons(name) } };
  const fit = () => {
    const drawn = plot._fullLayout;
    if (!drawn || !plot.clientWidth) return;
    const change = Math.hypot(drawn.width - plot.clientWidth, drawn.height - plot.clientHeight);
    if (change > 1) return Plotly.relayout(plot, { autosize: true });
  };
  chart.watcher = new ResizeObserver(() => inTurn(fit));
  chart.watcher.observe(plot);
  return chart;
}

function chartAt(place, name) {
  const old = charts.get(place);
  if (old?.name === name) return old;
  if (old) {
    old.watcher.disconnect();
    Plotly.purge(old.plot);
  }
  return charts.set(place, newChart(name)).get(place);
}

async function draw(chart, json, theme) {
  const { plot } = chart;
  const { data, layout, frames } = JSON.parse(json);
  plot.style.height = `${layout.height}px`;
  delete layout.height; // the element sets the size, also in full screen
  layout.autosize = true;
  Object.assign(layout.template.layout, theme);
  // An update would widen an axis of fixed aspect, where a new chart narrows its frame.
  if (Object.values(layout).some((part) => part?.scaleanchor)) Plotly.purge(plot);
  const isNew = !plot.data;
  await Plotly.react(plot, { data, layout, frames, config: chart.config });
  if (!isNew) return;
  plot.on("plotly_click", ({ points }) => chart.click(points[0].customdata));
  plot.on("plotly_sliderend", ({ step }) => chart.drop(step.label));
}

async function show({ data, parentElement, setTriggerValue }) {
  if (!window.Plotly) await loadPlotly(data.plotly);
  if (!parentElement.isConnected) return; // a later figure has taken its place
  const chart = chartAt(data.place, data.name);
  if (chart.plot.parentNode !== parentElement) parentElement.replaceChildren(chart.plot);
  chart.plot.ariaLabel = data.summary;
  chart.click = (value) => {
    if (data.takesClicks && value !== undefined) setTriggerValue("click", value[0] ?? value);
  };
  chart.drop = (label) => data.takesDrags && setTriggerValue("drag", label);
  const theme = themeOf(parentElement);
  const look = JSON.stringify(theme) + data.figure;
  if (look === chart.look) return;
  chart.look = look;
  await draw(chart, data.figure, theme);
}

// Streamlit would show an error with its stack.
function showOrExplain(component) {
  inTurn(
    () => hosts.get(component.parentElement) === component && show(component),
    (error) => {
      console.error(error);
      charts.delete(component.data.place);
      component.parentElement.textContent = "The figure could not be drawn. Draw again, or reload the page.";
    },
  );
}

// A chart that moves up the page has two elements for a moment, and may leave with the old one.
function fillEmptyHosts() {
  for (const [element, component] of hosts) {
    if (!element.isConnected) hosts.delete(element);
    else if (!element.hasChildNodes()) showOrExplain(component);
  }
}

export default (component) => {
  hosts.set(component.parentElement, component);
  showOrExplain(component);
  return () => setTimeout(fillEmptyHosts);
};
