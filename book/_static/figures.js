// Draws the figures that respond to the reader. Every value comes from the notebook, as
// JSON inside the figure: this file only turns numbers into shapes.
(() => {
  function fill(node, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  }
  const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
  const svg = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  const text = (x, y, words, more = {}) =>
    svg("text", { x, y, fill: "#222", "text-anchor": "middle", "dominant-baseline": "middle", ...more }, words);
  const segment = ([x1, y1], [x2, y2], stroke) => svg("line", { x1, y1, x2, y2, stroke });
  const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
  const extent = (values) => [Math.min(...values), Math.max(...values)];
  const write = (value) => String(value).replace("-", "−");

  function ticks([low, high], most) {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = [1, 2, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= most);
    const found = [];
    for (let n = Math.ceil(low / step); n * step <= high + step * 1e-9; n++) found.push(+(n * step).toPrecision(12));
    return found;
  }

  function control(name, min, max, value) {
    const input = html("input", { type: "range", min, max, value, "aria-label": name });
    const shown = html("output");
    return { input, shown, label: html("label", {}, name, input, shown) };
  }

  function trace({ x, y, color, style }, across, up) {
    const dots = style === "dots";
    const steps = x.map((_, i) => {
      if (y[i] === null) return "";
      const point = `${across(x[i]).toFixed(1)},${up(y[i]).toFixed(1)}`;
      return dots ? `M${point}h0` : (i === 0 || y[i - 1] === null ? "M" : "L") + point;
    });
    return svg("path", {
      d: steps.join(""), fill: "none", stroke: color, "stroke-width": dots ? 7 : 2,
      "stroke-linecap": "round", "stroke-dasharray": style === "dashed" ? "6 5" : "none",
    });
  }

  function keyEntry(curve) {
    const points = curve.style === "dots" ? { x: [12], y: [5] } : { x: [1, 23], y: [5, 5] };
    const sample = trace({ ...curve, ...points }, Number, Number);
    return html("span", {}, svg("svg", { height: 10, "aria-hidden": true }, sample), curve.name);
  }

  // Names in the right margin, each joined to the end of its line. They keep the order of the
  // lines and are moved apart where those end close together.
  function endLabels(lines, up, [right, top, bottom]) {
    const GAP = 15;
    const ends = lines.map((line) => ({ line, at: up(line.y.at(-1)) })).sort((p, q) => p.at - q.at);
    let free = top;
    return ends.flatMap(({ line, at }, i) => {
      const y = Math.min(Math.max(at, free), bottom - GAP * (ends.length - 1 - i));
      free = y + GAP;
      const name = (words) => text(right + 16, y, words, { fill: line.color, "text-anchor": "start" });
      if (at < top) return [name(`↑ ${line.name}`)];
      return [segment([right + 2, Math.min(at, bottom)], [right + 13, y], line.color), name(line.name)];
    });
  }

  function slider(data, box, picture) {
    const { input, shown, label } = control(data.control, 0, data.frames.length - 1, data.start);
    const key = html("div", { class: "key" });
    const readout = html("div", { class: "readout", "aria-live": "polite" });
    box.append(label, key, readout);

    // A key to more than four lines is hard to match with them, so where there is room they are
    // named at their ends. The margin suits every frame, so that the axes stay still.
    const reachesEdge = ({ name, x, y, style }) =>
      name && style !== "dots" && x.at(-1) === data.ranges[0][1] && y.at(-1) !== null;
    const named = data.frames.map((frame) => [...data.fixed, ...frame.curves].filter(reachesEdge));
    const crowded = named.some((lines) => lines.length > 4);
    const margin = 20 + 8 * Math.max(0, ...named.flat().map((line) => line.name.length));

    return (width) => {
      const frame = data.frames[input.value];
      const curves = [...data.fixed, ...frame.curves];
      const height = Math.max(280, width * 0.6);
      const atEnds = crowded && width - margin > 340;
      const labelled = atEnds ? named[input.value] : [];
      const [left, right, top, bottom] = [62, width - (atEnds ? margin : 18), 10, height - 44];
      const across = scale(data.ranges[0], left, right);
      const up = scale(data.ranges[1], bottom, top);
      const window = { x: left, y: top, width: right - left, height: bottom - top };
      picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
      picture.replaceChildren(
        ...ticks(data.ranges[0], width / 70).flatMap((x) => [
          segment([across(x), bottom], [across(x), bottom + 4], "#222"), text(across(x), bottom + 15, write(x)),
        ]),
        ...ticks(data.ranges[1], 7).flatMap((y) => [
          segment([left, up(y)], [right, up(y)], "#e4e4e4"), text(left - 6, up(y), write(y), { "text-anchor": "end" }),
        ]),
        segment([left, bottom], [right, bottom], "#222"),
        text((left + right) / 2, height - 9, data.labels[0]),
        text(-(top + bottom) / 2, 9, data.labels[1], { transform: "rotate(-90)" }),
        // An inner <svg> clips what runs off the axes.
        svg("svg", { ...window, viewBox: Object.values(window).join(" ") }, ...curves.map((c) => trace(c, across, up))),
        ...endLabels(labelled, up, [right, top, bottom]),
      );
      shown.textContent = frame.name;
      input.setAttribute("aria-valuetext", frame.name);
      key.replaceChildren(...curves.filter((curve) => curve.name && !labelled.includes(curve)).map(keyEntry));
      readout.replaceChildren(
        ...Object.entries(frame.readout).map(([name, value]) => html("div", {}, html("span", {}, name), html("b", {}, value))),
      );
    };
  }

  function surface(data, box, picture) {
    const turn = control("Turn", 0, 360, 325);
    const tilt = control("Tilt", 5, 70, 25);
    box.append(turn.label, tilt.label);
    picture.classList.add("turns");
    let grip;
    picture.addEventListener("pointerdown", (event) => {
      picture.setPointerCapture(event.pointerId);
      grip = { x: event.clientX, y: event.clientY, turn: +turn.input.value, tilt: +tilt.input.value };
    });
    picture.addEventListener("pointermove", (event) => {
      if (!picture.hasPointerCapture(event.pointerId)) return;
      turn.input.value = (grip.turn + (event.clientX - grip.x) / 2 + 3600) % 360;
      tilt.input.value = grip.tilt + (event.clientY - grip.y) / 4;
      box.dispatchEvent(new Event("input"));
    });

    const ranges = [extent(data.x), extent(data.y), extent([0, ...data.z.flat()])];
    const [unitX, unitY, unitZ] = ranges.map((range) => scale(range, -1, 1));

    return (width) => {
      const [a, b] = [turn, tilt].map(({ input, shown }) => {
        shown.textContent = `${input.value}°`;
        return (input.value * Math.PI) / 180;
      });
      const size = (width - 110) / 2.9;
      const height = size * 3.1 + 70;
      // A point of the unit cube on the screen, then its distance from the reader.
      const view = (x, y, z) => {
        const far = x * Math.sin(a) + y * Math.cos(a);
        const rise = far * Math.sin(b) + 0.7 * z * Math.cos(b);
        return [width / 2 + size * (x * Math.cos(a) - y * Math.sin(a)), height / 2 - 10 - size * rise, far];
      };

      const patches = data.x.slice(1).flatMap((_, i) =>
        data.y.slice(1).map((_, j) => {
          const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
          const points = corners.map(([m, n]) => view(unitX(data.x[m]), unitY(data.y[n]), unitZ(data.z[m][n])));
          const shade = `hsl(202 70% ${68 - 25 * unitZ(data.z[i][j])}%)`;
          const outline = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
          const shape = svg("polygon", { points: outline, fill: shade, stroke: "#0b3d5c", "stroke-width": 0.4 });
          return { far: points[0][2] + points[2][2], shape };
        }),
      );
      patches.sort((p, q) => q.far - p.far);

      // The floor's two near edges carry x and y, and its leftmost corner carries z.
      const nearX = Math.sin(a) > 0 ? -1 : 1;
      const nearY = Math.cos(a) > 0 ? -1 : 1;
      const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
      function axis(index, unit, at, [dx, dy]) {
        const [from, to, middle] = [at(-1), at(1), at(0)];
        const room = Math.max(1, Math.hypot((to[0] - from[0]) / 55, (to[1] - from[1]) / 28));
        const marks = ticks(ranges[index], Math.min(room, 6)).flatMap((value) => {
          const [x, y] = at(unit(value));
          return [segment([x, y], [x + 4 * dx, y + 4 * dy], "#222"), text(x + 21 * dx, y + 15 * dy, write(value), halo)];
        });
        const slope = (Math.atan((to[1] - from[1]) / (to[0] - from[0] || 1e-9)) * 180) / Math.PI;
        const [x, y] = [middle[0] + 48 * dx, middle[1] + 42 * dy];
        const name = text(x, y, data.labels[index], { ...halo, transform: `rotate(${slope} ${x} ${y})` });
        return [segment(from, to, "#222"), ...marks, name];
      }
      function outward(at) {
        const [[x1, y1], [x2, y2]] = [at(-1), at(1)];
        const length = Math.hypot(x2 - x1, y2 - y1) * Math.sign(x2 - x1 || 1);
        return [(y1 - y2) / length, (x2 - x1) / length];
      }
      const alongX = (x) => view(x, nearY, -1);
      const alongY = (y) => view(nearX, y, -1);
      const floor = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
      const post = floor.reduce((p, q) => (view(...p, 0)[0] <= view(...q, 0)[0] ? p : q));
      picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
      picture.replaceChildren(
        svg("polygon", { points: floor.map((p) => view(...p, -1).slice(0, 2)).join(" "), fill: "#f1f1f1" }),
        ...patches.map((patch) => patch.shape),
        ...axis(0, unitX, alongX, outward(alongX)),
        ...axis(1, unitY, alongY, outward(alongY)),
        ...axis(2, unitZ, (z) => view(...post, z), [-1, 0]),
      );
    };
  }

  for (const figure of document.querySelectorAll("figure.responsive-figure")) {
    const source = figure.querySelector("script");
    const data = JSON.parse(source.textContent);
    const picture = svg("svg", { role: "img", "aria-label": figure.querySelector("img").alt });
    const box = html("div", { class: "responsive" }, picture);
    source.before(box);
    const drawAt = { slider, surface }[data.type](data, box, picture);
    const draw = () => drawAt(Math.max(box.clientWidth - 16, 280));
    box.addEventListener("input", draw);
    addEventListener("resize", draw);
    draw();
    figure.classList.add("responds");
  }
})();
