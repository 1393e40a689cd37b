// Two ways to draw the same shapes. A canvas stays quick on screen with tens of thousands of bars,
// and SVG prints sharply on any paper. A fill is a colour, or the name of a pattern.
export const INK = "#1c2430", QUIET = "#5b6675", ALERT = "#a31212";
export const PATTERNS = {
  setup: { size: 5, ground: "#e3e7ed", ink: QUIET, path: "M0 5L5 0" },
  down: { size: 8, ground: "#fdeccb", ink: "#c47a00", path: "M0 8L8 0M0 0L8 8" },
  waiting: { size: 4, ground: "#fffbe0", ink: "#a38b00", path: "M0 2H4", across: true },
  blocked: { size: 4, ground: "#f3e8fb", ink: "#7e3aa8", path: "M2 0V4", upright: true },
};
const fontOf = ({ size = 12, bold = false }) => `${bold ? "bold " : ""}${size}px system-ui, sans-serif`;
export const pathThrough = (points) => `M${points.join("L")}`;

const ruler = document.createElement("canvas").getContext("2d"), widths = new Map();
export function widthOf(text, style = {}) {
  const key = `${fontOf(style)} ${text}`;
  if (!widths.has(key)) {
    ruler.font = fontOf(style);
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key);
}

// Text may be squeezed a little to fit `style.room`. Past that, it loses its middle, since long names
// differ most often at their ends. One that has a `style.short` form ends in that.
export const MOST_SQUEEZE = 1.3;
function shortened(text, style) {
  const fits = (tried) => widthOf(tried, style) <= (style.room ?? Infinity) * MOST_SQUEEZE;
  if (fits(text)) return text;
  const letters = [...text], hasShort = style.short && style.short !== text;
  for (let kept = Math.min(letters.length, 200); ; kept--) {
    const end = hasShort ? style.short : letters.slice(letters.length - (kept >> 1)).join("");
    const tried = `${letters.slice(0, hasShort ? kept : kept - (kept >> 1)).join("")}\u2026${end}`;
    if (kept <= 1 || fits(tried)) return tried;
  }
}

export function canvasBrush(canvas, height) {
  const density = Math.min(Math.max(2, devicePixelRatio), 16000 / height), pen = canvas.getContext("2d");
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * density;
  canvas.height = height * density;
  pen.scale(density, density);
  pen.textBaseline = "middle";
  const tiles = Object.fromEntries(Object.entries(PATTERNS).map(([name, { size, ground, ink, path }]) => {
    const tile = Object.assign(document.createElement("canvas"), { width: size, height: size }).getContext("2d");
    Object.assign(tile, { fillStyle: ground, strokeStyle: ink });
    tile.fillRect(0, 0, size, size);
    tile.stroke(new Path2D(path));
    return [name, pen.createPattern(tile.canvas, "repeat")];
  }));
  return {
    fade(opacity) {
      pen.globalAlpha = opacity;
    },
    rect(x, y, width, tall, fill) {
      pen.fillStyle = tiles[fill] ?? fill;
      pen.fillRect(x, y, width, tall);
    },
    path(outline, { fill, stroke, width = 1.5, dash = [] }) {
      const path = new Path2D(outline);
      Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
      pen.setLineDash(dash);
      if (fill) pen.fill(path);
      if (stroke) pen.stroke(path);
    },
    text(text, x, y, style = {}) {
      Object.assign(pen, { font: fontOf(style), fillStyle: style.colour ?? INK, textAlign: style.align ?? "start" });
      pen.save();
      pen.translate(x, y);
      if (style.upright) pen.rotate(-Math.PI / 2);
      pen.fillText(shortened(text, style), 0, 0, style.room);
      pen.restore();
    },
    clipped(x, y, width, tall, draw) {
      pen.save();
      pen.clip(new Path2D(`M${x} ${y}h${width}v${tall}h${-width}Z`));
      draw();
      pen.restore();
    },
  };
}

function svgElement(parent, name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return parent.appendChild(element);
}

export function svgBrush(holder, width, height) {
  let parent = svgElement(holder, "svg", { viewBox: `0 0 ${width} ${height}` }), opacity = 1;
  const add = (name, attributes) => svgElement(parent, name, opacity < 1 ? { ...attributes, opacity } : attributes);
  return {
    fade(value) {
      opacity = value;
    },
    rect(x, y, wide, tall, fill) {
      // Far outside the sheet there is nothing to see, and hatching would have no end of lines.
      const [left, right] = [Math.max(x, 0), Math.min(x + wide, width)], pattern = PATTERNS[fill];
      if (right <= left) return;
      const box = { x: left, y, width: right - left, height: tall };
      add("rect", { ...box, fill: pattern?.ground ?? fill });
      if (pattern) add("path", { d: hatchingOf(box, fill), stroke: pattern.ink, "stroke-width": 0.6 });
    },
    path(d, { fill = "none", stroke = "none", width: thick = 1.5, dash = [] }) {
      add("path", { d, fill, stroke, "stroke-width": thick, "stroke-dasharray": dash.join(" ") || "none" });
    },
    text(whole, x, y, style = {}) {
      const text = shortened(whole, style), anchor = style.align === "center" ? "middle" : (style.align ?? "start");
      const squeeze = widthOf(text, style) > style.room ? { textLength: style.room, lengthAdjust: "spacingAndGlyphs" } : {};
      const element = add("text", { x, y, dy: "0.33em", fill: style.colour ?? INK, "text-anchor": anchor, ...squeeze });
      if (style.upright) element.setAttribute("transform", `rotate(-90 ${x} ${y})`);
      element.style.font = fontOf(style);
      element.textContent = text;
    },
    clipped(x, y, wide, tall, draw) {
      const outer = parent;
      parent = svgElement(outer, "svg", { x, y, width: wide, height: tall, viewBox: `${x} ${y} ${wide} ${tall}` });
      draw();
      parent = outer;
    },
  };
}

// A pattern as lines, since printing blurs SVG's own patterns.
function hatchingOf({ x, y, width, height }, name) {
  const { size, across, upright } = PATTERNS[name], lines = [];
  for (let along = size / 2; along < width + height; along += size) {
    if (across && along < height) lines.push(`M${x} ${y + along}h${width}`);
    if (upright && along < width) lines.push(`M${x + along} ${y}v${height}`);
    if (across || upright) continue;
    const [from, to] = [Math.max(0, along - height), Math.min(width, along)];
    lines.push(pathThrough([[x + from, y + along - from], [x + to, y + along - to]]));
    if (name === "down") lines.push(pathThrough([[x + from, y + height - along + from], [x + to, y + height - along + to]]));
  }
  return lines.join("");
}
