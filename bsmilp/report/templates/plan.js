"use strict";

const element = (id) => document.getElementById(id);
const slider = element("slider");
const map = element("data") && planMap(JSON.parse(element("data").textContent));

function showPlan(number) {
  for (const part of document.querySelectorAll("[data-plan]")) part.hidden = Number(part.dataset.plan) !== number;
  if (slider) element("position").textContent = `plan ${number + 1} of ${Number(slider.max) + 1}`;
  map?.show(number);
}

for (const event of ["input", "change"]) slider?.addEventListener(event, () => showPlan(Number(slider.value)));
element("changes")?.addEventListener("change", () => showPlan(Number(slider.value)));
showPlan(slider ? Number(slider.value) : 0);

function planMap(data) {
  const { users, sites } = data;
  const canvas = element("map");
  const pen = canvas.getContext("2d");
  const tip = element("tip");
  const INK = "#1b1f24";
  const CHANGES = [
    { name: "no change", colour: "#c9ced4" },
    { name: "gains", colour: "#0072b2", urgent: true },
    { name: "pays", colour: "#d62718", urgent: true },
  ];
  const view = { x: 0, y: 0, scale: 1, fitted: 1, width: 0, height: 0 };
  const heaviestFirst = [...users.x.keys()].sort((a, b) => users.people[b] - users.people[a]);
  const meanPeople = users.people.reduce((sum, people) => sum + people, 0) / users.people.length;
  const shapes = users.rings.map((rings) => (rings.length ? pathOf(rings, true) : null));
  const lines = pathOf(data.lines, false);
  const first = stateOf(0);
  let state, chosen, layers, pending;

  function pathOf(rings, closed) {
    const path = new Path2D();
    for (const ring of rings) {
      path.moveTo(ring[0], ring[1]);
      for (let at = 2; at < ring.length; at += 2) path.lineTo(ring[at], ring[at + 1]);
      if (closed) path.closePath();
    }
    return path;
  }

  // Each plan lists only the users for whom it differs from the one before.
  function stateOf(number) {
    const found = { site: [], trip: [], kind: [], change: [] };
    for (const plan of data.plans.slice(0, number + 1)) {
      for (const key in found) plan.users.forEach((user, at) => (found[key][user] = plan[key][at]));
    }
    return found;
  }

  function show(number) {
    state = stateOf(number);
    chosen = data.plans[number].sites;
    const byChange = number > 0 && element("changes").checked;
    layers = (byChange ? CHANGES : data.kinds).map((kind) => ({ ...kind, dots: [], area: new Path2D(), count: 0 }));
    for (const user of heaviestFirst) {
      const layer = layers[(byChange ? state.change : state.kind)[user]];
      layer.count++;
      if (shapes[user]) layer.area.addPath(shapes[user]);
      else layer.dots.push(user);
    }
    layers = layers.filter((layer) => layer.count);
    const keys = [...layers.map((layer) => ["●", layer.colour, layer.name]), ["★", INK, "selected"]];
    if (number > 0) keys.push(["☆", INK, "only in plan 1"]);
    element("legend").replaceChildren(...keys.map(legendEntry));
    tip.hidden = true;
    redraw();
  }

  function legendEntry([sign, colour, name]) {
    const [entry, mark] = [document.createElement("li"), document.createElement("span")];
    mark.textContent = sign;
    mark.style.color = colour;
    entry.append(mark, name);
    return entry;
  }

  const onScreen = (places, at) => [places.x[at] * view.scale + view.x, places.y[at] * view.scale + view.y];

  function radiusOf(user, urgent) {
    const room = Math.sqrt((view.width * view.height) / users.x.length) * Math.sqrt(view.scale / view.fitted);
    const usual = Math.min(room / 5, 6);
    return Math.max(urgent ? usual * 0.6 + 0.9 : 1, Math.min(usual * Math.sqrt(users.people[user] / meanPeople), 14));
  }

  function redraw() {
    pending ??= requestAnimationFrame(() => {
      pending = null;
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      pen.clearRect(0, 0, view.width, view.height);
      drawGround();
      layers.forEach(drawDots);
      drawSites();
      if (data.metres) drawScale();
    });
  }

  function drawGround() {
    const stroke = (path, colour, width) => {
      [pen.strokeStyle, pen.lineWidth] = [colour, width / view.scale];
      pen.stroke(path);
    };
    pen.save();
    pen.transform(view.scale, 0, 0, view.scale, view.x, view.y);
    const roomy = (view.scale / view.fitted) ** 2 * 5000 > users.x.length;
    for (const layer of layers) {
      pen.fillStyle = `${layer.colour}b0`;
      pen.fill(layer.area);
      if (roomy) stroke(layer.area, "#ffffffb0", 0.6);
    }
    stroke(lines, "#59636e50", 0.7);
    if (data.links && roomy) {
      const linked = layers.flatMap((layer) => layer.dots).filter((user) => state.site[user] >= 0);
      const ends = (user, site) => [users.x[user], users.y[user], sites.x[site], sites.y[site]];
      stroke(pathOf(linked.map((user) => ends(user, state.site[user])), false), "#59636e30", 0.6);
    }
    pen.setLineDash([4 / view.scale, 3 / view.scale]);
    stroke(pathOf(chosen.map((site) => sites.reach[site]), true), "#1b1f24a0", 1);
    pen.restore();
  }

  // One fill a dot: a single path of thousands of circles is far slower.
  function drawDots(layer) {
    [pen.fillStyle, pen.globalAlpha] = [layer.colour, 0.8];
    for (const user of layer.dots) {
      const [x, y] = onScreen(users, user);
      if (x < -20 || y < -20 || x > view.width + 20 || y > view.height + 20) continue;
      pen.beginPath();
      pen.arc(x, y, radiusOf(user, layer.urgent), 0, 2 * Math.PI);
      pen.fill();
    }
    pen.globalAlpha = 1;
  }

  function star([x, y], size, fill, edge) {
    pen.beginPath();
    for (let corner = 0; corner < 10; corner++) {
      const [reach, angle] = [corner % 2 ? size * 0.45 : size, (corner * Math.PI) / 5];
      pen.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
    }
    pen.closePath();
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [fill, edge, 2];
    pen.stroke();
    pen.fill();
  }

  function write(text, x, y) {
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth, pen.lineJoin] = ["#fff", INK, 3.5, "round"];
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  // A name that finds no clear spot is left out until the map is zoomed.
  function drawSites() {
    const size = chosen.length > 40 ? 6 : 9;
    for (const site of data.plans[0].sites) star(onScreen(sites, site), size - 1, "#fff", INK);
    const spots = chosen.map((site) => onScreen(sites, site));
    spots.forEach((spot) => star(spot, size, INK, "#fff"));
    const taken = spots.map(([x, y]) => [x - size, y - size, x + size, y + size]);
    const isClear = ([left, top, right, bottom]) =>
      left >= 0 && top >= 0 && right <= view.width && bottom <= view.height &&
      taken.every((box) => right <= box[0] || left >= box[2] || bottom <= box[1] || top >= box[3]);
    [pen.font, pen.textBaseline] = ["600 12px system-ui, sans-serif", "top"];
    spots.forEach(([x, y], at) => {
      const name = sites.label[chosen[at]];
      const [width, gap] = [pen.measureText(name).width, size + 2];
      const corners = [[gap, -7], [-gap - width, -7], [-width / 2, -gap - 14], [-width / 2, gap]];
      const box = corners.map(([dx, dy]) => [x + dx, y + dy, x + dx + width, y + dy + 14]).find(isClear);
      if (!box) return;
      taken.push(box);
      write(name, box[0], box[1] + 1);
    });
  }

  function drawScale() {
    const most = (110 / view.scale) * data.metres;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((step) => step * power <= most);
    pen.font = "11px system-ui, sans-serif";
    write(metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`, 10, view.height - 26);
    pen.fillRect(10, view.height - 12, (metres / data.metres) * view.scale, 2);
  }

  function fit() {
    [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
    view.scale = view.fitted = Math.min((view.width - 40) / data.width, (view.height - 40) / data.height);
    view.x = (view.width - data.width * view.scale) / 2;
    view.y = (view.height - data.height * view.scale) / 2;
    redraw();
  }

  function zoom(factor, x = view.width / 2, y = view.height / 2) {
    factor = Math.min(Math.max(view.scale * factor, view.fitted / 2), view.fitted * 2000) / view.scale;
    view.scale *= factor;
    pan((view.x - x) * (factor - 1), (view.y - y) * (factor - 1));
  }

  function pan(dx, dy) {
    view.x += dx;
    view.y += dy;
    tip.hidden = true;
    redraw();
  }

  function textAt(x, y) {
    const away = (places, at) => Math.hypot(onScreen(places, at)[0] - x, onScreen(places, at)[1] - y);
    const nearest = (places, among) => among.reduce((best, at) => (away(places, at) < away(places, best) ? at : best), among[0]);
    const [site, near] = [nearest(sites, [...chosen, ...data.plans[0].sites]), nearest(users, heaviestFirst)];
    const onSite = site !== undefined && away(sites, site) <= Math.min(9, away(users, near) + 2);
    if (onSite) return `${sites.name[site]}\n${chosen.includes(site) ? "selected" : "only in plan 1"}${sites.about[site]}`;
    pen.resetTransform();
    const inside = shapes.findIndex((shape) => shape && pen.isPointInPath(shape, (x - view.x) / view.scale, (y - view.y) / view.scale));
    if (inside < 0 && away(users, near) > Math.max(12, radiusOf(near))) return "";
    const user = inside < 0 ? near : inside;
    const way = (plan) => (plan.site[user] < 0 ? "" : `${plan.trip[user] ? `${plan.trip[user]} to` : "served by"} ${sites.name[plan.site[user]]}`);
    const people = `${users.people[user].toLocaleString("en")} ${users.people[user] === 1 ? "person" : "people"}`;
    const before = state.change[user] ? `${CHANGES[state.change[user]].name}; in plan 1, ${way(first) || data.kinds[first.kind[user]].name}` : "";
    const kind = data.kinds[state.kind[user]];
    return [users.name[user], people + (data.groups[users.group[user]] ?? ""), kind.band ? "" : kind.name, way(state), before].filter(Boolean).join("\n");
  }

  function pointAt({ offsetX: x, offsetY: y }) {
    tip.textContent = textAt(x, y);
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(0, Math.min(x + 14, view.width - tip.offsetWidth))}px`;
    tip.style.top = `${y + 14 + tip.offsetHeight > view.height ? y - 14 - tip.offsetHeight : y + 14}px`;
  }

  const pressed = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    canvas.setPointerCapture(event.pointerId);
    pointAt(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [last, now] = [pressed.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!last) return pointAt(event);
    const other = [...pressed.values()].find((place) => place !== last);
    const apart = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
    if (other) zoom(apart(now) / apart(last), ...other);
    else pan(now[0] - last[0], now[1] - last[1]);
    pressed.set(event.pointerId, now);
  });
  for (const end of ["pointerup", "pointercancel"]) canvas.addEventListener(end, (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("mouseleave", () => (tip.hidden = true));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
    if (step) pan(...step);
    else if (factor) zoom(factor);
    else return;
    event.preventDefault();
  });
  element("closer").addEventListener("click", () => zoom(1.6));
  element("farther").addEventListener("click", () => zoom(1 / 1.6));
  element("whole").addEventListener("click", fit);
  new ResizeObserver(fit).observe(canvas);
  fit();
  return { show };
}
