"use strict";
// Draws the three charts of the month's report from the JSON that charts.py wrote into the page.

const data = JSON.parse(document.getElementById("chart-data").textContent);
const [costChart, heatMap, stackChart, deliveryChoice, hourChoice] =
  ["cost-chart", "heat-map", "stack-chart", "delivery", "hour"].map((id) => document.getElementById(id));

const NAVY = "#1f3a56", AMBER = "#e09b1a", RED = "#b3261e", GRAY = "#ccd3da", FADED = "#9aa6b2", RULE = "#e8ecf0";
const COLORS = [
  "#2f6fb0", "#ee8a1f", "#3a9d5d", "#d1495b", "#7d5bb5", "#17a2b0", "#a8683c", "#d965a8", "#a3a61c",
  "#1f3a56", "#8fbde6", "#f5c16c", "#94d19c", "#f2a0a0", "#c2aee0", "#0b6b5d",
];
const HEAT = ["#fdf6d8", "#fbd78a", "#f5a352", "#dd6238", "#a62c3a", "#55163a"];
const PRINT_WIDTH = 1040;
const TICKS_PER_MW = 100;
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "resetScale2d", "toImage"]] };

const places = data.hours.map((_, place) => place);
const dayOf = (place) => Number(data.hours[place].slice(8, 10));
const endingOf = (place) => data.hours[place].slice(11);
const titleOf = (place) => `${data.hours[place].slice(0, 10)}, hour ending ${endingOf(place)}`;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const fixed = (value, digits = 2) =>
  value === null ? "" : value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

// Plotly reads tags in its labels, so a name from the pool's files is escaped.
const asText = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
// The units of one plant differ only at the ends of their names.
const shortened = (name) => (name.length > 24 ? `${name.slice(0, 16)}…${name.slice(-7)}` : name);

function layout(height, parts) {
  return {
    height,
    margin: { l: 56, r: 12, t: 28, b: 40 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#3c4855" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    hoverlabel: { bgcolor: "white", bordercolor: GRAY, font: { color: NAVY }, align: "left" },
    ...parts,
  };
}

function axis(title, parts) {
  return { title: { text: title, standoff: 8 }, gridcolor: RULE, zeroline: false, automargin: true, ticklabelstandoff: 4, ...parts };
}

// ---- Cost and price, hour by hour

/** The sums of these deliveries in each hour of the month. Cost and price are compared where both are known. */
function byHour(deliveries) {
  const hours = places.map(() => ({ mwh: 0, usd: 0, pricedMwh: 0, pricedUsd: 0, revenue: 0 }));
  for (const delivery of deliveries) {
    delivery.hour.forEach((place, row) => {
      const [hour, mwh, usd, price] = [hours[place], delivery.mwh[row], delivery.usd[row], delivery.price[row]];
      hour.mwh += mwh;
      hour.usd += usd;
      if (price !== null) {
        hour.pricedMwh += mwh;
        hour.pricedUsd += usd;
        hour.revenue += mwh * price;
      }
    });
  }
  return hours.map((hour) => ({
    ...hour,
    cost: hour.mwh > 0 ? hour.usd / hour.mwh : null,
    price: hour.pricedMwh > 0 ? hour.revenue / hour.pricedMwh : null,
    isLoss: hour.pricedMwh > 0 && hour.revenue - hour.pricedUsd <= -0.005,
  }));
}

function describe(hour, place) {
  const lines = [`<b>${titleOf(place)}</b>`, `${fixed(hour.mwh, 1)} MWh cost $${fixed(hour.usd)}`];
  lines.push(`Cost $${fixed(hour.cost)}/MWh`);
  if (hour.price !== null) lines.push(`Price $${fixed(hour.price)}/MWh`);
  if (hour.price !== null && hour.pricedMwh < hour.mwh - 1e-6) {
    lines.push(`The ${fixed(hour.pricedMwh, 1)} MWh with a price cost $${fixed(hour.pricedUsd / hour.pricedMwh)}/MWh`);
  }
  return lines.join("<br>");
}

/** From the first hour in which anything was delivered to the last, so that a partial month fills the chart. */
function busyPlaces() {
  const first = Math.min(...data.deliveries.map((delivery) => delivery.hour[0]));
  const last = Math.max(...data.deliveries.map((delivery) => delivery.hour.at(-1)));
  return places.slice(first, last + 1);
}

function drawCost(hours) {
  const x = busyPlaces();
  const line = (name, key, color) => {
    const y = x.map((place) => hours[place][key]);
    const isAlone = (row) => (y[row - 1] ?? null) === null && (y[row + 1] ?? null) === null;
    const marker = { color, size: y.map((_, row) => (isAlone(row) || x.length <= 72 ? 5 : 0)), line: { width: 0 } };
    return { name, x, y, mode: "lines+markers", line: { color, width: 1.4 }, marker, hoverinfo: "skip" };
  };
  const hovertext = x.map((place) => describe(hours[place], place));
  const traces = [{ ...line("Cost", "cost", NAVY), hovertext, hoverinfo: "text" }];
  if (hours.some((hour) => hour.price !== null)) traces.unshift(line("Price", "price", AMBER));
  const losses = x.filter((place) => hours[place].isLoss);
  if (losses.length) {
    const y = losses.map((place) => hours[place].cost);
    traces.push({ name: "Sold below cost", x: losses, y, mode: "markers", marker: { color: RED, size: 5 }, hoverinfo: "skip" });
  }
  const isShort = x.length <= 72;
  const ticks = x.filter((place) => (isShort ? x.length <= 24 || place % 3 === 0 : endingOf(place) === "1"));
  const ticktext = ticks.map((place) => (isShort ? `${dayOf(place)}<br>${endingOf(place)}` : `${dayOf(place)}`));
  const range = [x[0] - 0.5, x.at(-1) + 0.5];
  const xaxis = axis(isShort ? "Day, and hour ending" : "Day", { tickvals: ticks, ticktext, range, tickangle: 0 });
  const parts = { xaxis, yaxis: axis("$/MWh"), hovermode: "x", showlegend: true };
  return Plotly.react(costChart, traces, layout(280, parts), CONFIG);
}

function drawHeat(hours) {
  const days = Array.from({ length: dayOf(places.at(-1)) }, (_, day) => day + 1);
  const rank = (ending) => parseInt(ending) + (ending.endsWith("*") ? 0.5 : 0);
  const endings = [...new Set(places.map(endingOf))].sort((a, b) => rank(a) - rank(b));
  const grid = (value) => {
    const cells = endings.map(() => days.map(() => null));
    for (const place of places) cells[endings.indexOf(endingOf(place))][dayOf(place) - 1] = value(place);
    return cells;
  };
  // A few tiny schedules with a large fixed cost would otherwise wash out every other hour.
  const costs = hours.map((hour) => hour.cost).filter((cost) => cost !== null).sort((a, b) => a - b);
  const [zmin, zmax] = [costs[Math.floor(costs.length * 0.01)], costs[Math.ceil(costs.length * 0.99) - 1]];
  const trace = {
    type: "heatmap",
    x: days,
    z: grid((place) => hours[place].cost),
    hovertext: grid((place) => describe(hours[place], place)),
    customdata: grid((place) => place),
    hoverinfo: "text",
    hoverongaps: false,
    xgap: 1,
    ygap: 1,
    zmin,
    zmax,
    colorscale: HEAT.map((color, index) => [index / (HEAT.length - 1), color]),
    colorbar: { title: { text: "$/MWh" }, thickness: 12, outlinewidth: 0 },
  };
  const repeated = endings.findIndex((ending) => ending.endsWith("*"));
  const hasRoom = (row) => repeated < 0 || Math.abs(row - repeated) > 1;
  const ticks = endings.map((_, row) => row).filter((row) => row === repeated || (rank(endings[row]) % 3 === 0 && hasRoom(row)));
  const parts = {
    xaxis: axis("Day", { dtick: 1, showgrid: false, tickangle: 0, ticks: "" }),
    yaxis: axis("Hour ending", { tickvals: ticks, ticktext: ticks.map((row) => endings[row]), showgrid: false, ticks: "" }),
    margin: { l: 56, r: 12, t: 6, b: 40 },
  };
  return Plotly.react(heatMap, [trace], layout(290, parts), CONFIG);
}

function showDelivery() {
  const chosen = data.deliveries[deliveryChoice.value];
  const hours = byHour(chosen ? [chosen] : data.deliveries.filter((delivery) => delivery.is_sale));
  document.getElementById("heat-subject").textContent = chosen ? chosen.name : "all sales";
  return Promise.all([drawCost(hours), drawHeat(hours)]);
}

// ---- One hour's stack

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** The hour's deliveries, in the order in which they were taken off. */
function orderOf(place) {
  const order = data.deliveries.flatMap((delivery, index) => {
    const row = delivery.hour.indexOf(place);
    if (row < 0) return [];
    const [step, mwh, usd, price] = ["step", "mwh", "usd", "price"].map((key) => delivery[key][row]);
    const isFaded = deliveryChoice.value !== "all" && Number(deliveryChoice.value) !== index;
    const color = isFaded ? FADED : COLORS[index % COLORS.length];
    return [{ name: delivery.name, color, isFaded, step, mwh, usd, price }];
  });
  return order.sort((a, b) => a.step - b.step);
}

/** Bars that float: each part is [source, bottom MW, top MW, words]. */
function bars(stack, parts, style) {
  return {
    type: "bar",
    x: parts.map(([source]) => source),
    base: parts.map(([, bottom]) => bottom),
    y: parts.map(([, bottom, top]) => top - bottom),
    hovertext: parts.map(([source, , , words]) => `<b>${asText(stack.sources[source])}</b><br>${words}`),
    hoverinfo: "text",
    width: 0.8,
    showlegend: false,
    ...style,
  };
}

/** Walks down the steps. A group's move is divided by schedule, or else by direct energy, as its cost is. */
function saleBars(stack, order) {
  const level = stack.actual.map((ticks) => ticks / TICKS_PER_MW);
  const allocated = level.map(() => 0);
  const directOf = (sale) => stack.direct.filter(([name]) => name === sale.name);
  const [falls, directs, rises] = [[], [], []];
  for (const sale of order) {
    const group = order.filter((other) => other.step === sale.step);
    const weight = (each) => (group.some((other) => other.mwh > 0) ? each.mwh : sum(directOf(each).map((row) => row[2])));
    const share = weight(sale) / (sum(group.map(weight)) || 1);
    const [name, fallen, direct] = [asText(sale.name), [], []];
    stack.falls[sale.step - 1].forEach((ticks, source) => {
      const mwh = (ticks / TICKS_PER_MW) * share;
      const [from, to] = [level[source], level[source] - mwh];
      if (mwh > 0) fallen.push([source, to, from, `${name} took ${fixed(mwh)} MWh`]);
      if (mwh < 0) rises.push([source, from, to, `${name} is credited for a rise of ${fixed(-mwh)} MWh`]);
      level[source] = to;
    });
    for (const [, id, mwh] of directOf(sale)) {
      const source = stack.sources.indexOf(id);
      direct.push([source, allocated[source], (allocated[source] += mwh), `${name} took ${fixed(mwh)} MWh directly`]);
    }
    const pattern = { shape: "/", bgcolor: sale.color, fgcolor: "white", fgopacity: 0.8, size: 7, solidity: 0.25 };
    falls.push(bars(stack, fallen, { name, marker: { color: sale.color } }));
    directs.push(bars(stack, direct, { name, marker: { color: sale.color, pattern } }));
  }
  const kept = level.map((mw, source) => {
    const words = `${fixed(stack.actual[source] / TICKS_PER_MW)} MW actual; ${fixed(mw - allocated[source])} left with the pool`;
    return [source, allocated[source], mw, words];
  });
  return [
    bars(stack, kept, { name: "Left with the pool", marker: { color: GRAY } }),
    ...falls,
    ...directs,
    bars(stack, rises, { name: "Rises", marker: { color: "black" }, width: 0.1 }),
  ].filter((trace) => trace.x.length);
}

function drawStack(stack, order) {
  const x = stack.sources.map((_, source) => source);
  const costs = {
    name: "Incremental cost at actual output",
    x,
    y: stack.cost,
    yaxis: "y2",
    mode: "markers",
    cliponaxis: false,
    marker: { symbol: "diamond", size: x.length > 50 ? 5 : 8, color: "white", line: { color: NAVY, width: 1.3 } },
    hovertext: x.map((source) => `<b>${asText(stack.sources[source])}</b><br>$${fixed(stack.cost[source])}/MWh`),
    hoverinfo: "text",
    showlegend: false,
  };
  const key = (name, color) => ({ type: "bar", name, x: [null], y: [null], marker: { color } });
  const named = order.filter((sale) => !sale.isFaded);
  const keys = [
    // With more sales than colors, the table below is the key.
    ...(named.length > COLORS.length ? [] : named.map((sale) => key(asText(shortened(sale.name)), sale.color))),
    ...(named.length < order.length ? [key("Other deliveries", FADED)] : []),
    key("Left with the pool", GRAY),
  ];
  const sales = saleBars(stack, order);
  // One great plant that no sale touches must not flatten all the rest.
  const tallest = (traces) => Math.max(0, ...traces.flatMap((bar) => bar.y.map((mw, row) => bar.base[row] + mw)));
  const touchedMw = tallest(sales.slice(1));
  const topMw = touchedMw && tallest(sales) > 2.5 * touchedMw ? 1.15 * touchedMw : tallest(sales);
  const costRange = [Math.min(0, ...stack.cost), 1.04 * Math.max(1, ...stack.cost)];
  const parts = {
    barmode: "overlay",
    hovermode: "closest",
    showlegend: true,
    xaxis: axis("", {
      tickvals: x,
      ticktext: stack.sources.map((name) => asText(shortened(name))),
      tickangle: x.length > 50 ? -90 : x.length > 8 ? -45 : 0,
      tickfont: { size: x.length > 50 ? 8 : 11 },
      range: [-0.6, x.length - 0.4],
      showgrid: false,
    }),
    yaxis: axis(topMw < tallest(sales) ? "MW (taller bars are cut off)" : "MW", { range: [0, 1.04 * topMw] }),
    yaxis2: axis("◇ Incremental cost, $/MWh", { overlaying: "y", side: "right", range: costRange, showgrid: false, tickmode: "auto" }),
  };
  const height = 400 + 20 * Math.ceil(keys.length / 7);
  return Plotly.react(stackChart, [...sales, costs, ...keys], layout(height, parts), CONFIG);
}

function listOrder(order, place) {
  const body = document.getElementById("order");
  body.replaceChildren();
  for (const sale of order) {
    const row = body.insertRow();
    const swatch = Object.assign(document.createElement("span"), { className: "swatch" });
    swatch.style.background = sale.color;
    row.insertCell().append(sale.step);
    row.insertCell().append(swatch, sale.name);
    for (const text of [fixed(sale.mwh, 3), fixed(sale.usd), fixed(sale.mwh ? sale.usd / sale.mwh : null), fixed(sale.price)]) {
      Object.assign(row.insertCell(), { className: "number", textContent: text.replace("-", "−") });
    }
  }
  const revision = `--revision ${data.revision}`;
  document.getElementById("explain").textContent = `ecr explain POOL DELIVERY --hour "${data.hours[place]}" ${revision}`;
}

async function showHour() {
  const place = Number(hourChoice.value);
  const [order, packed, notice] = [orderOf(place), data.stacks[place], document.getElementById("no-stack")];
  const stack = packed && (await unpack(packed));
  if (place !== Number(hourChoice.value)) return; // another hour has been chosen meanwhile
  listOrder(order, place);
  notice.hidden = Boolean(stack);
  stackChart.hidden = !stack;
  notice.textContent = packed === ""
    ? "No source ran in this hour."
    : `To stay small, this file has the stacks of the most expensive hours only. For this one: ecr report POOL --hour "${data.hours[place]}"`;
  if (stack) await drawStack(stack, order);
  stackChart.dataset.hour = data.hours[place];
}

// ---- The controls

function goToHour(place) {
  if (![...hourChoice.options].some((option) => Number(option.value) === place)) return;
  hourChoice.value = place;
  showHour();
  document.getElementById("stack-section").scrollIntoView({ behavior: "smooth", block: "nearest" });
}

function moveHour(by) {
  hourChoice.selectedIndex = Math.min(Math.max(hourChoice.selectedIndex + by, 0), hourChoice.length - 1);
  showHour();
}

function setWidth(width) {
  for (const chart of [costChart, heatMap, stackChart]) {
    if (chart.data && !chart.hidden) Plotly.relayout(chart, { width, autosize: width === null });
  }
}

async function start() {
  if (data.deliveries.some((delivery) => delivery.is_sale)) deliveryChoice.add(new Option("All sales", "all"));
  data.deliveries.forEach((delivery, index) => deliveryChoice.add(new Option(delivery.name, index)));
  const busy = new Set(data.deliveries.flatMap((delivery) => delivery.hour));
  for (const place of places) if (busy.has(place)) hourChoice.add(new Option(titleOf(place), place));
  hourChoice.value = data.opening_hour;
  await Promise.all([showDelivery(), showHour()]);

  deliveryChoice.addEventListener("change", () => Promise.all([showDelivery(), showHour()]));
  hourChoice.addEventListener("change", showHour);
  document.getElementById("earlier").addEventListener("click", () => moveHour(-1));
  document.getElementById("later").addEventListener("click", () => moveHour(1));
  costChart.on("plotly_click", ({ points }) => goToHour(points[0].x));
  heatMap.on("plotly_click", ({ points }) => goToHour(points[0].customdata));
  addEventListener("beforeprint", () => setWidth(PRINT_WIDTH));
  addEventListener("afterprint", () => setWidth(null));
  document.body.dataset.charts = "drawn";
}

start();
