// The site's look for Plotly, which the page must load as the global `Plotly`, before or after its modules.
//
//   draw(element, build, { name, config }?) -> Promise
//       `element` has the class "plot". build(colours) returns { data, layout }, or { empty: "a sentence" }.
//       It is called again when the theme or the element's size changes. `name` is the saved file's.
//       The layout is merged over the theme's, and the viewer's zoom is kept while layout.uirevision stays.
//   colours() -> { page, card, sunken, line, ink, muted, accent, branched, pruned, ..., series, dark, font }
//   text(string)                 makes any name safe in a trace name, title, annotation or hover text
//   level(y, label, colours, { dash }?) -> a horizontal line for layout.shapes, named in the legend
//   valueAxis(title)             an axis for objective values, with every digit shown
//   depthAxis(levels)            an axis with whole ticks
//   save(element, "svg" | "png", name) -> Promise

const TOKENS = `page card sunken line ink muted accent accent-soft branched pruned isomorphic solved infeasible open
  board cell-one cell-zero cell-free cell-line cell-faint cell-relaxed edge-stressed`;
const drawn = new Map();
const scriptsRun = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
let palette = null;

export function colours() {
  const dark = document.documentElement.dataset.theme === "dark";
  if (palette?.dark !== dark) {
    const style = getComputedStyle(document.documentElement);
    const read = (name) => style.getPropertyValue(`--${name}`).trim();
    palette = Object.fromEntries(TOKENS.split(/\s+/).map((name) => [name, read(name)]));
    palette.series = ["branched", "pruned", "isomorphic", "solved", "infeasible"].map(read);
    palette.font = { family: read("sans"), size: Math.round(0.8 * parseFloat(style.fontSize)) };
    palette.dark = dark;
  }
  return palette;
}

export function text(string) {
  // "%" and "$" would start a Plotly template and TeX.
  return String(string).replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function level(y, label, c, { dash = "dash" } = {}) {
  return {
    type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y,
    line: { color: c.ink, width: 1.2, dash },
    name: text(label), showlegend: true,
  };
}

export function valueAxis(title) {
  return { title: { text: title }, tickformat: ",.12~g", hoverformat: ",.10~g" };
}

export function depthAxis(levels) {
  return { title: { text: "depth" }, showgrid: false, tickformat: "d", tickvals: levels <= 12 ? [...Array(levels).keys()] : undefined };
}

export function save(element, format, name = "figure") {
  const { width, height } = element.getBoundingClientRect();
  const layout = { ...element.layout, paper_bgcolor: colours().card };
  const size = { width: Math.round(width), height: Math.round(height), scale: format === "png" ? 3 : 1 };
  // The page's address and the figure's id keep the files of different figures apart.
  const place = `${location.pathname} ${location.search} ${element.closest("[id]")?.id ?? ""}`.match(/[a-z\d]+/gi) ?? [];
  const filename = [...new Set([...name.split(/\W+/), ...place])].join("-").slice(0, 150);
  return Plotly.downloadImage({ data: element.data, layout }, { format, filename, ...size });
}

export function draw(element, build, options = {}) {
  if (!drawn.has(element)) sizes.observe(element);
  drawn.set(element, { build, options });
  return render(element);
}

const render = (element) => (globalThis.Plotly ? paint(element) : scriptsRun.then(() => paint(element)));

function paint(element) {
  const entry = drawn.get(element);
  entry.size = sizeOf(element);
  if (!element.clientWidth) return Promise.resolve(); // hidden: drawn once it has a size
  const c = colours();
  const { data = [], layout = {}, empty } = entry.build(c);
  element.toggleAttribute("data-empty", Boolean(empty));
  if (empty) {
    element.dataset.empty = empty;
    if (!element.data) return Promise.resolve();
  }
  const size = { width: element.clientWidth, height: element.clientHeight };
  return Plotly.react(element, data, merge(theme(c), { ...layout, ...size }), (entry.config ??= config(entry.options)));
}

function theme(c) {
  const axis = () => ({
    automargin: true, gridcolor: c.sunken, linecolor: c.line, zeroline: false,
    title: { standoff: 8, font: { size: c.font.size } },
  });
  return {
    font: { ...c.font, color: c.muted },
    colorway: c.series,
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 8, r: 8, t: 28, b: 8 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", bgcolor: "rgba(0,0,0,0)" },
    hoverlabel: { bgcolor: c.card, bordercolor: c.line, font: { ...c.font, color: c.ink }, align: "left", namelength: -1 },
    modebar: { bgcolor: c.card, color: c.open, activecolor: c.accent },
    xaxis: { ...axis(), showline: true },
    yaxis: { ...axis(), showline: false, ticklabelstandoff: 4 },
    // On a touch screen a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    uirevision: "kept",
  };
}

const configs = new Map();

function config({ name = "figure", config: changes = {} }) {
  // Plotly redraws from scratch when handed new button functions, so each set is made once.
  if (!configs.has(name)) {
    const button = (format, icon) => ({
      name: `save-${format}`, title: `Save as ${format.toUpperCase()}`, icon,
      click: (element) => save(element, format, name),
    });
    configs.set(name, [[button("svg", Plotly.Icons.disk), button("png", Plotly.Icons.camera)]]);
  }
  return { displaylogo: false, showSendToCloud: false, showTips: false, modeBarButtons: configs.get(name), ...changes };
}

function merge(base, changes) {
  const plain = (thing) => thing?.constructor === Object;
  const merged = { ...base };
  for (const [key, change] of Object.entries(changes)) {
    const under = base[key] ?? (/^[xy]axis\d+$/.test(key) ? base[key.slice(0, 5)] : undefined);
    merged[key] = plain(under) && plain(change) ? merge(under, change) : change;
  }
  return merged;
}

const sizeOf = (element) => `${element.clientWidth}x${element.clientHeight}`;

function refresh(element) {
  if (element.isConnected) return render(element);
  sizes.unobserve(element);
  drawn.delete(element);
  return Plotly.purge(element);
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) if (drawn.get(target)?.size !== sizeOf(target)) refresh(target);
});
document.addEventListener("themechange", () => [...drawn.keys()].forEach(refresh));
