"use strict";
// The tables of prefixes, servers and connections. Each column can be sorted in both directions.

const LISTS = ["prefixes", "servers", "connections"];
const ALWAYS_SHOWN_COUNTERS = 4;

function figureColumn(heading, field, format) {
  return { heading, field, cell: (row) => format(row[field]), value: (row) => row[field] };
}

function addressColumn(heading, field, cell) {
  return { heading, field, cell, value: (row) => bitsOf(row[field]), startsLowest: true };
}

// The first column identifies a row. Local prefixes are sorted last, as are rows without a value in the sort column.
function sortedTable(id, columns, rows, defaultSort, whenEmpty) {
  const sort = currentView()[`sort-${id}`] ?? defaultSort;
  const sign = sort.startsWith("-") ? 1 : -1;
  const sorted = columns.find(({ field }) => field === sort.replace("-", "")) ?? columns[1];
  const order = (a, b) => !!a.row.local - !!b.row.local || (a.value === undefined) - (b.value === undefined)
    || sign * ((a.value > b.value) - (a.value < b.value));
  const [shown, more] = shortened(id, rows.map((row) => ({ row, value: sorted.value(row) })).sort(order).map(({ row }) => row));
  const heading = (column) => {
    const isLowestNext = column === sorted ? sign < 0 : column.startsLowest;
    const head = element("th", "", link(column.heading, { [`sort-${id}`]: (isLowestNext ? "-" : "") + column.field }));
    return keyed(column.field, column === sorted ? withAttributes(head, { "aria-sort": sign < 0 ? "descending" : "ascending" }) : head);
  };
  const keys = shown.map((row) => [row.prefix, row.client, row.client_port, row.server, row.server_port, row.start].join());
  show(id, table(columns.map(heading), shown.map((row) => columns.map(({ cell }) => cell(row))), whenEmpty, keys), more);
}

function columnsOf(id) {
  const rtt = figureColumn("RTT", "rtt_seconds", time);
  const about = (row) => [ownerOf(row), row.local && "local"].filter(Boolean).map((text) => ` ${text}`).join(",");
  return {
    prefixes: [
      addressColumn("prefix", "prefix", (row) =>
        element("span", "", link(row.prefix, { q: row.prefix, incident: "" }), element("small", "", about(row)))),
      rtt, figureColumn("p95", "rtt_p95_seconds", time), figureColumn("samples", "samples", count),
      figureColumn("loss", "loss_share", percent)],
    servers: [
      addressColumn("server", "server", (row) => link(socket(row, "server"), { q: row.server, incident: "" })),
      rtt, figureColumn("connections", "connections", count)],
    connections: [
      addressColumn("connection", "client", (row) => `${socket(row, "client")} → ${socket(row, "server")}`),
      rtt, figureColumn("start (UTC)", "start", instant)],
  }[id];
}

// The remaining columns are the counters that the health report lists in its field `columns`.
function showList(id, data, defaultSort) {
  const answer = data[id] ?? {};
  const rows = rowsOf(answer);
  const sort = currentView()[`sort-${id}`] ?? defaultSort;
  // Most problems do not occur, and their columns would make the table too wide.
  const counters = (data.health.columns ?? [])
    .filter((field, index) => index < ALWAYS_SHOWN_COUNTERS || sort.endsWith(field) || rows.some((row) => row[field] > 0));
  showSection(id, id === "prefixes" || Array.isArray(answer) || answer.failure);
  show(`${id}-span`, id === "prefixes" ? data.spans.figures : data.spans.connections);
  sortedTable(id, [...columnsOf(id), ...counters.map((field) => figureColumn(words(field), field, count))],
    rows, defaultSort, whyEmpty(answer, "None."));
}
